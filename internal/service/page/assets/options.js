import {answeredOptions} from './answer-words.js';
import {may} from './api.js';
import {h} from './dom.js';
import {capital, sentence} from './format.js';
import {field, select} from './ui.js';

// questionsIn returns the options that a message of the reader asks for.
export const questionsIn = message => [...message.matchAll(/--([a-z-]+)/g)].map(match => match[1]);

export const optionLabel = name => capital(name.replaceAll('-', ' '));

function control({name, value}) {
  if (value.includes('|')) return select({name}, ['', ...value.split('|')], '', choice => choice || 'As the file suggests');
  return h('input', {name, type: value === 'YYYY-MM-DD' ? 'date' : 'text', autocapitalize: 'off', autocomplete: 'off'});
}

// optionsForm offers the reader's options. They are folded away, but for those that ask brings out.
export function optionsForm(options, changed) {
  // The cutoff is one of the cohort's settings, and the questions about a file have their own controls.
  const offered = options.filter(option => option.name !== 'ct-cutoff' && !answeredOptions.includes(option.name));
  const fields = new Map(offered.map(option =>
    [option.name, field(optionLabel(option.name), control(option), sentence(option.help))]));
  const asked = h('div.fields.asked');
  const replace = h('label.check', h('input', {type: 'checkbox', name: 'replace', value: 'true'}), 'Drop earlier rows that this file lacks, on the dates that it covers');
  const remember = h('label.check', {hidden: true}, h('input', {type: 'checkbox', name: 'remember', value: 'true'}), 'Remember these answers for this cohort’s later files');
  const onchange = () => {
    remember.hidden = !may('submit') || !offered.some(option => option.lasting && element.elements[option.name].value);
    changed();
  };
  // Enter in a text field changes it too, so submitting has nothing left to do.
  const element = h('form', {onchange, onsubmit: event => event.preventDefault()},
    asked, h('details', h('summary', 'More options'), h('div.fields', [...fields.values()]), replace), remember);
  return {
    element,
    ask(names) {
      for (const name of names) {
        if (fields.has(name) && !asked.contains(fields.get(name))) asked.append(fields.get(name));
      }
    },
    // set answers a question, and brings it out so that the answer can be seen.
    set(name, value) {
      if (name !== 'replace') {
        this.ask([name]);
        element.elements[name].value = value;
      } else {
        asked.append(replace);
        replace.control.checked = value;
      }
    },
    // An upload keeps all of its options or none. So while other answers are to be kept, the tick is on and cannot be taken off.
    mustRemember(forced) {
      if (forced !== remember.control.disabled) remember.control.checked = forced;
      remember.control.disabled = forced;
    },
    values: () => ({...Object.fromEntries(new FormData(element)), ...remember.control.checked && may('submit') && {remember: true}}),
  };
}
