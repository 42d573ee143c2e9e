import {anonymous} from './api.js';
import {h, markFocus, put} from './dom.js';
import {capital, number, sentence} from './format.js';
import {refresh} from './live.js';
import {markInherited} from './seen.js';

export const heading = (title, detail, ...actions) =>
  h('div.heading', h('div', h('h1', title), detail && h('p.quiet', detail)), h('div.actions', actions));

export const card = (title, actions, ...body) =>
  h('section.card', h('div.heading', title instanceof HTMLInputElement ? title : h('h2', title), h('div.actions', actions)), body);

// A badge is a word with a sign, so that it does not depend on its colour.
export const badge = (kind, text = capital(kind)) => h(`span.badge.${kind}`, text);

// A round that has calls may still leave things to do, so it gets no tick.
export const stateBadge = state => state === 'decoded' ? badge('called', 'Results in') : badge(state, state === 'pending' ? 'Decoding' : undefined);

export const notice = (tone, ...body) => h(`div.notice.${tone}`, {role: tone === 'bad' && 'alert'}, h('div', body));

export const warnings = texts => texts.map(text => notice('warn', sentence(text)));

// folded is a card that is closed, and whose body is made only once it is opened.
export function folded(title, body) {
  const element = h('details.card', h('summary', title));
  element.addEventListener('toggle', () => element.append(h('div.region', body())), {once: true});
  return element;
}

export const facts = pairs => h('dl.facts', pairs.filter(Boolean).map(([name, value]) => [h('dt', name), h('dd', value)]));

// table takes columns of [heading, cell of a row, classes]. Class "wide" is left out on a phone.
export function table(columns, rows) {
  const used = columns.filter(Boolean);
  return h('div.scroll', h('table',
    h('thead', h('tr', used.map(([name, , classes = '']) => h(`th.${classes}`, {scope: 'col'}, name)))),
    h('tbody', rows.map(row => h('tr', used.map(([, cell, classes = '']) => h(`td.${classes}`, cell(row))))))));
}

export function unprinted(element) {
  element.classList.add('unprinted');
  return element;
}

export const unseen = text => h('span.unseen', text);

export function pager(offset, perPage, total, go) {
  return total > perPage && h('div.pager',
    h('span.quiet', `${number(offset + 1)}–${number(Math.min(offset + perPage, total))} of ${number(total)}`),
    h('button', {type: 'button', disabled: offset === 0, onclick: () => go(offset - perPage)}, 'Previous'),
    h('button', {type: 'button', disabled: offset + perPage >= total, onclick: () => go(offset + perPage)}, 'Next'));
}

// paged shows a long list a page at a time, but prints all of it. Whoever draws it anew keeps its place by passing the same view.
export function paged(items, perPage, draw, view = {offset: 0}) {
  const element = h('div.paged', {tabindex: -1});
  const show = offset => {
    const refocus = markFocus(element);
    view.offset = offset;
    put(element, draw(items.slice(offset, offset + perPage)), pager(offset, perPage, items.length, show));
    element.onafterprint = () => show(offset);
    refocus();
  };
  element.onbeforeprint = () => put(element, draw(items));
  show(view.offset < items.length ? view.offset : 0);
  return element;
}

// steady returns a function that keeps a list of people in the order in which they first came.
// Whoever drops out keeps their place, marked as gone, so that nothing moves under the hand.
export function steady() {
  const seen = new Map();
  return rows => {
    for (const [person, row] of seen) seen.set(person, {...row, gone: true});
    for (const row of rows) seen.set(row.person, row);
    return [...seen.values()];
  };
}

for (const event of ['beforeprint', 'afterprint']) {
  addEventListener(event, () => document.querySelectorAll('.paged').forEach(element => element['on' + event]()));
}

// toast says how an action ended. Good news goes by itself; anything else has to be read.
export function toast(tone, text, remarks = []) {
  if (tone === 'good' && !remarks.length) {
    const note = notice(tone, sentence(text));
    put(document.getElementById('toast'), note);
    return setTimeout(() => note.remove(), 3000);
  }
  dialog(tone === 'good' ? text : 'Please note', close => [tone !== 'good' && notice(tone, sentence(text)), warnings(remarks), h('div.actions', button('OK', close, 'primary'))]).classList.add('remarks');
}

// done reports a write by its receipt, and shows what came of it.
export function done(text, receipt) {
  toast('good', receipt.events || receipt.names ? text : 'This was saved already', receipt.warnings ?? []);
  refresh();
}

// Cancelled ends work that the user has thought better of. It is no fault, and is not shown.
export class Cancelled extends Error {}

// busy does work for a control, once at a time. It does not disable the control, which would lose the focus.
async function busy(control, work, fail) {
  if (control.ariaBusy) return;
  control.ariaBusy = 'true';
  try {
    await work();
  } catch (error) {
    if (!(error instanceof Cancelled)) fail(error.message);
  }
  control.ariaBusy = null;
}

export const button = (label, work, classes = '', attributes = {}) =>
  h(`button.${classes}`, {type: 'button', ...attributes, onclick: event => busy(event.currentTarget, () => work(event), message => toast('bad', message))}, label);

export const field = (label, control, hint) => h('label.field', h('span', label), control, hint && h('small', hint));

export const select = (attributes, values, chosen, label = value => value) =>
  h('select', attributes, values.map(value => h('option', {value, selected: value === chosen}, label(value))));

// choice takes options of [value, label].
export const choice = (legend, name, options, chosen) => h('fieldset.choice', h('legend', legend),
  options.map(([value, label]) => h('label', h('input', {type: 'radio', name, value, required: true, checked: value === chosen}), label)));

export const resultChoice = legend => choice(legend, 'result', ['positive', 'negative', 'invalid'].map(value => [value, capital(value)]));
export const dateField = (label, name, value) => field(label, h('input', {name, type: 'date', required: true, value}));
export const reasonField = (label = 'Reason') => field(label, h('input', {name: 'reason', required: true, maxlength: 500, autocomplete: 'off'}),
  ['It goes into the log for good, so put no names in it.', anonymous() && ' Nobody is signed in, so the entry is anonymous.']);

export function searchBox(label, search) {
  let typing;
  const oninput = ({target}) => {
    clearTimeout(typing);
    typing = setTimeout(() => search(target.value.trim()), 150);
  };
  return h('input', {type: 'search', placeholder: label, 'aria-label': `Find: ${label}`, autocapitalize: 'off', oninput});
}

// dayPicker leads to the same view on another day.
export const dayPicker = (date, linkTo) => button('Another day', () =>
  ask('Show another day', dateField('Day', 'date', date), 'Show', values => { location.hash = linkTo(values.date); }));

// form hands its named values to submit, and shows an error above its buttons.
export function form(body, label, submit, ...otherButtons) {
  const problem = h('div');
  const control = h('button.primary', {type: 'submit'}, label);
  const onsubmit = event => {
    event.preventDefault();
    put(problem);
    const values = Object.fromEntries(new FormData(event.currentTarget));
    busy(control, () => submit(values), message => put(problem, notice('bad', sentence(message))));
  };
  return h('form', {onsubmit}, body, problem, h('div.actions', control, otherButtons));
}

// refocusMain returns to where the focus was before the first of the open dialogs.
let refocusMain;

// dialog opens a modal dialog, whose body is made by a function of the one that closes it.
export function dialog(title, body) {
  if (!document.querySelector('dialog')) refocusMain = markFocus(document.getElementById('main'));
  const element = h('dialog', {'aria-label': title, onclose: () => { element.remove(); if (!document.querySelector('dialog')) refocusMain(); }});
  const close = () => element.close();
  put(element, h('div.heading', h('h2.id', title), h('button', {type: 'button', onclick: close}, 'Close')), body(close));
  markInherited(element);
  document.body.append(element);
  element.showModal();
  // A long preview opens at its warning, and not at the field below its table.
  (element.querySelector('input') ?? element.querySelector('.primary'))?.focus({preventScroll: true});
  return element;
}

// ask is a dialog with one form, which closes once it has been submitted.
export const ask = (title, body, label, submit) =>
  dialog(title, close => form(body, label, async values => { await submit(values); close(); }));
