import {cohortPath, get, may, ownPath, send} from './api.js';
import {batchesCard, kinds} from './batches.js';
import {h, markFocus, put} from './dom.js';
import {count} from './format.js';
import {link} from './links.js';
import {refresh} from './live.js';
import {optionsForm, questionsIn} from './options.js';
import {preview, refusal, saved} from './preview.js';
import {button, heading, select, toast} from './ui.js';

// queues holds each cohort's chosen files, which outlast a look at another view.
const queues = new Map();

function queueOf(cohort) {
  if (!queues.has(cohort)) queues.set(cohort, {drafts: [], list: h('div'), foot: h('div.actions')});
  return queues.get(cohort);
}

export function uploadView(cohort) {
  if (!may('submit')) return [heading('Uploads'), batchesCard(cohort)];
  const onchange = ({target}) => { takeFiles(cohort, target.files); target.value = ''; };
  const {list, foot} = queueOf(cohort);
  return [
    heading('Upload', 'Nothing is saved until you have seen how a file was understood.'),
    h('label.drop',
      h('input.unseen', {type: 'file', multiple: true, onchange}),
      h('strong', 'Drop files here, or choose them'),
      h('span.quiet', 'Results, pools, people, contacts or individual tests, as CSV, Excel, JSON or a qPCR export')),
    list, foot,
    may('read') && batchesCard(cohort),
  ];
}

export async function takeFiles(cohort, chosen) {
  const files = [...chosen], queue = queueOf(cohort);
  location.hash = link(cohort, 'upload');
  try {
    const {options} = await get('page/choices');
    for (const draft of queue.drafts.filter(draft => draft.receipt)) draft.remove();
    queue.drafts.push(...files.map(file => new Draft(cohort, file, options)));
  } catch (error) {
    return toast('bad', error.message);
  }
  // Each kind comes after those that it refers to.
  queue.drafts.sort((a, b) => Object.keys(kinds).indexOf(a.kind.value) - Object.keys(kinds).indexOf(b.kind.value));
  put(queue.list, queue.drafts.map(draft => draft.element));
  await checkAll(cohort);
}

const unsaved = cohort => queueOf(cohort).drafts.filter(draft => !draft.receipt);

async function checkAll(cohort) {
  for (const draft of unsaved(cohort)) await draft.check();
}

function offerSaveAll(cohort) {
  const drafts = unsaved(cohort);
  const saveAll = async () => {
    for (const draft of drafts) if (!await draft.save()) break;
  };
  put(queueOf(cohort).foot, drafts.length > 1 && drafts.every(draft => draft.ready) && button(`Save all ${count(drafts.length, 'file')}`, saveAll, 'primary'));
}

// guessKind goes by the name alone. The operator sees the guess, and the reader refuses most wrong ones.
function guessKind(name) {
  const hints = [[/status|retest|individual/i, 'status'], [/result/i, 'results'], [/contact/i, 'contacts'], [/people|roster|famil/i, 'people'], [/^pools|pools\.csv|layout|worklist|design/i, 'pools']];
  return hints.find(([pattern]) => pattern.test(name))?.[1] ?? 'results';
}

// Draft is a file on its way into the log. It can be saved only with the options that its preview was made with.
class Draft {
  #turn = 0;

  constructor(cohort, file, options) {
    Object.assign(this, {cohort, file, ready: null, receipt: null});
    this.kind = select({onchange: () => this.check()}, Object.keys(kinds), guessKind(file.name), kind => kinds[kind]);
    this.options = optionsForm(options, () => this.check());
    this.report = h('div', {'aria-live': 'polite'}, h('p.loading', 'Reading…'));
    this.saver = button('Save', async () => { if (await this.save()) await checkAll(cohort); }, 'primary', {hidden: true});
    this.element = h('section.card.draft', {tabindex: -1},
      h('div.heading', h('h2.id', file.name), h('label.actions', h('span.quiet', 'This file holds'), this.kind)),
      this.report, this.options.element,
      h('div.actions', this.saver, button('Read again', () => this.check()), button('Discard', () => this.remove())));
  }

  #offer(query) {
    this.ready = query;
    this.saver.hidden = !query;
    offerSaveAll(this.cohort);
  }

  async check() {
    const turn = ++this.#turn, kind = this.kind.value, query = {name: this.file.name, ...this.options.values()};
    this.#offer(null);
    try {
      const taken = await send('POST', `${ownPath(cohortPath(this.cohort))}/preview/${kind}`, query, this.file);
      if (turn !== this.#turn) return;
      const undated = kind === 'results' && taken.sample.undated;
      put(this.report, preview(kind, taken, undated));
      this.options.ask([...questionsIn(taken.warnings?.join(' ') ?? ''), ...undated ? ['date'] : []]);
      this.#offer(query);
    } catch (error) {
      const shown = await refusal(error, this.file);
      if (turn !== this.#turn) return;
      put(this.report, shown);
      this.options.ask(questionsIn(error.message));
    }
  }

  async save() {
    if (!this.ready) return false;
    try {
      this.receipt = await send('POST', `${cohortPath(this.cohort)}/${this.kind.value}`, this.ready, this.file);
    } catch (error) {
      put(this.report, await refusal(error, this.file));
      return false;
    }
    const refocus = markFocus(this.element);
    this.#turn++;
    put(this.element, saved(this.cohort, this.file.name, this.receipt));
    refocus();
    offerSaveAll(this.cohort);
    refresh();
    return true;
  }

  remove() {
    const {drafts} = queueOf(this.cohort);
    drafts.splice(drafts.indexOf(this), 1);
    this.element.remove();
    offerSaveAll(this.cohort);
  }
}
