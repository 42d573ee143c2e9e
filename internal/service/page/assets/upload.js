import {cohortPath, get, glance, may, send} from './api.js';
import {batchesCard, kinds} from './batches.js';
import {h, markFocus, put} from './dom.js';
import {effectsOf, isCorrection} from './effects.js';
import {count, sentence, today} from './format.js';
import {keptAnswersCard} from './kept-answers.js';
import {link} from './links.js';
import {refresh} from './live.js';
import {optionsForm, questionsIn} from './options.js';
import {inWords, preview, refusal, saved} from './preview.js';
import {Questions} from './questions.js';
import {countHeadings, promptFor, tryFile} from './trial.js';
import {button, heading, notice, reasonField, select, toast} from './ui.js';
import {isSevere} from './warnings.js';

// queues holds each cohort's chosen files, which outlast a look at another view.
const queues = new Map();

function queueOf(cohort) {
  if (!queues.has(cohort)) queues.set(cohort, {drafts: [], list: h('div'), foot: h('div.actions')});
  return queues.get(cohort);
}

export function uploadView(cohort) {
  const history = () => [batchesCard(cohort), keptAnswersCard(cohort, () => checkAll(cohort))];
  if (!may('lab')) return [heading('Uploads'), history()];
  const onchange = ({target}) => { takeFiles(cohort, target.files); target.value = ''; };
  const {list, foot} = queueOf(cohort);
  return [
    heading('Upload', 'Nothing is saved until you have seen how a file was understood.'),
    h('label.drop',
      h('input.unseen', {type: 'file', multiple: true, onchange}),
      h('strong', 'Drop files here, or choose them'),
      h('span.quiet', `Results, pools, ${may('submit') ? 'people, registers, contacts' : 'tubes'} or individual tests, as CSV, Excel, JSON or a qPCR export`)),
    list, foot,
    may('read') && history(),
  ];
}

// fileButton chooses files for the upload view. known holds their kind, and answers to the reader's options.
export const fileButton = (cohort, label, known, classes = '') => h(`label.button.${classes}`,
  h('input.unseen', {type: 'file', onchange: ({target}) => { takeFiles(cohort, target.files, known); target.value = ''; }}), label);

export async function takeFiles(cohort, chosen, known = {}) {
  const files = [...chosen], queue = queueOf(cohort);
  location.hash = link(cohort, 'upload');
  try {
    const {options} = await get('page/choices');
    for (const draft of queue.drafts.filter(draft => draft.receipt)) draft.remove();
    queue.drafts.push(...files.map(file => new Draft(cohort, file, options, known)));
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
  // The answers that one file keeps could change how the next is read, after its preview.
  put(queueOf(cohort).foot, drafts.length > 1 && drafts.every(draft => draft.ready && !draft.ready.remember && draft.saver.textContent !== 'Save anyway') && button(`Save all ${count(drafts.length, 'file')}`, saveAll, 'primary'));
}

const maySend = kind => may('submit') || !['people', 'contacts'].includes(kind);

// guessKind goes by the name alone. The operator sees the guess, and the reader refuses most wrong ones.
function guessKind(name) {
  const hints = [[/status|retest|individual/i, 'status'], [/result/i, 'results'], [/contact/i, 'contacts'], [/register|attend|tubes|barcodes|^samples/i, 'samples'], [/people|roster|famil|pupil|student|staff/i, 'people'], [/^pools|pools\.csv|layout|worklist|design/i, 'pools']];
  return hints.find(([pattern, kind]) => pattern.test(name) && maySend(kind))?.[1] ?? 'results';
}

// Draft is a file on its way into the log. It can be saved only with the options that its preview was made with.
class Draft {
  #turn = 0;
  #assumed = false;
  // #guessed says that nobody has chosen the kind.
  #guessed;
  // #doubt is a refusal that the file would meet if the columns that are not needed were looked at.
  #doubt = null;
  // #seen is the event as of which the preview was made.
  #seen;

  constructor(cohort, file, options, {kind: chosen, ...known}) {
    const kind = chosen ?? guessKind(file.name);
    this.#guessed = !chosen;
    Object.assign(this, {cohort, file, ready: null, receipt: null});
    this.kind = select({onchange: () => { this.#guessed = false; this.#doubt = null; this.check(); }}, Object.keys(kinds).filter(maySend), kind, kind => kinds[kind]);
    this.options = optionsForm(options, () => this.check());
    // A list of people that is dropped on a round is not of that round's date.
    for (const [name, value] of Object.entries(known)) if (value && kind !== 'people') this.options.set(name, value);
    this.questions = new Questions(kind, () => { this.#turn++; this.#offer(null); }, () => this.check());
    this.reason = h('form', {hidden: true, onsubmit: event => event.preventDefault()}, reasonField('Reason for the correction'));
    this.report = h('div', {'aria-live': 'polite'}, h('p.loading', 'Reading…'));
    this.saver = button('Save', async () => { if (await this.save()) await checkAll(cohort); }, 'primary', {hidden: true});
    this.element = h('section.card.draft', {tabindex: -1},
      h('div.heading', h('h2.id', file.name), h('label.actions', h('span.quiet', 'This file holds'), this.kind)),
      this.report, this.questions.element, this.options.element, this.reason,
      h('div.actions', this.saver, button('Read again', () => this.check()), button('Discard', () => this.remove())));
  }

  #offer(query) {
    this.ready = query;
    this.saver.hidden = !query;
    offerSaveAll(this.cohort);
  }

  #query(undeclared) {
    const answers = this.questions.answers.query(undeclared);
    this.options.mustRemember(Object.keys(answers).length > 0);
    return {name: this.file.name, ...this.options.values(), ...answers};
  }

  async check() {
    const turn = ++this.#turn, kind = this.kind.value;
    this.questions.setKind(kind);
    const query = this.#query(), {answers} = this.questions;
    this.#offer(null);
    const trial = await tryFile(this.cohort, kind, query, this.file);
    if (turn !== this.#turn) return;
    if (trial.outline) answers.learn(trial.outline, trial.complete);
    try {
      const again = await this.#guessKind(kind, query, trial) || await this.#judgeDismissed(kind, trial)
        || await (trial.taken ? this.#assume(kind, trial.taken) : this.#guessRound(kind, trial.error));
      if (turn !== this.#turn) return;
      if (again) return this.check();
      if (trial.taken) return this.#showPreview(kind, query, trial.taken);
    } catch (error) {
      trial.error = error;
    }
    const prompt = promptFor(trial, this.questions, kinds[kind]);
    const shown = prompt ? notice('warn', prompt) : await refusal(trial.error, this.file);
    if (turn !== this.#turn) return;
    put(this.report, shown);
    this.questions.show(!!prompt || this.questions.hasOpen || trial.error.code === 'missing-column');
    if (!prompt) this.options.ask(questionsIn(trial.error.message));
  }

  #showPreview(kind, query, taken) {
    const undated = kind === 'results' && taken.sample.undated, {contradictions} = this.questions, {headed, columns} = taken.outline;
    const doubt = this.#doubt && query['ignore-column'] && notice('bad', 'A column that is not needed may matter. Read with all its columns, the file is refused: ', sentence(inWords(this.#doubt.message)));
    // A token without read is not told who owes a retest, so it is asked about every file of tests.
    const sampleOpen = kind === 'status' && !may('read') && !query['sample-date'] && !columns.some(column => column.role === 'sample_date');
    put(this.report, contradictions.map(text => notice('bad', text)), doubt,
      sampleOpen && notice('warn', 'If these are retests of earlier tubes, give the day of those tubes as the Sample date below. Otherwise a retest that is run more than three days later counts as a new sample.'), effectsOf(this.cohort, taken), preview(kind, taken, undated));
    // Answers about columns without headings go by position, and fit any file. So they are kept in view.
    const byPosition = !headed && columns.length > 1 && columns.some(column => column.role);
    this.questions.show(contradictions.length > 0 || byPosition || columns.some(column => column.concern));
    this.reason.hidden = !isCorrection(taken);
    this.#seen = taken.head.seq || undefined;
    this.saver.textContent = !this.reason.hidden ? 'Save correction' : doubt || taken.warning_details.some(isSevere) ? 'Save anyway' : 'Save';
    this.options.ask([...questionsIn(taken.warnings?.join(' ') ?? ''), ...undated ? ['date'] : [], ...sampleOpen ? ['sample-date'] : []]);
    if (!contradictions.length) this.#offer(query);
  }

  // #judgeDismissed has the daemon look once at the columns that were set to "Not needed" before the file's rows could be read.
  async #judgeDismissed(kind, {complete, outline}) {
    const {answers} = this.questions, {unjudged} = answers;
    if (!complete || !outline.judged || !unjudged.length) return false;
    const trial = await tryFile(this.cohort, kind, this.#query(unjudged), this.file);
    if (!trial.outline) throw trial.error;
    if (!trial.complete) this.#doubt = trial.error;
    answers.judge(trial.outline);
    return true;
  }

  // #guessKind takes, once and in plain view, the kind that recognises most of a file's headings, if the kind that was guessed
  // from its name refuses it or recognises none. The file is tried with a date, so that the lack of one rules out no kind.
  async #guessKind(kind, query, trial) {
    if (!this.#guessed) return false;
    this.#guessed = false;
    if (trial.complete && countHeadings(trial) !== 0) return false;
    const read = other => tryFile(this.cohort, other, {...query, date: query.date || today()}, this.file).then(countHeadings);
    // A file that is refused for anything but its columns is of that kind, and has a fault or a question.
    let most = await read(kind), best = kind;
    if (most == null) return false;
    for (const other of ['status', 'samples', 'pools', 'contacts', 'people'].filter(other => other !== kind && maySend(other))) {
      const found = await read(other) ?? 0;
      if (found > Math.max(most, 1)) [most, best] = [found, other];
    }
    // The kind may have been chosen by hand meanwhile.
    if (this.kind.value !== kind) return false;
    this.kind.value = best;
    return best !== kind;
  }

  // #guessRound gives results without a date that of the one round that waits.
  async #guessRound(kind, {code}) {
    if (kind !== 'results' || this.#assumed || code !== 'undated-beside-dated' || !may('read')) return false;
    this.#assumed = true;
    const waiting = (await glance(`${cohortPath(this.cohort)}/rounds`).catch(() => ({rounds: []}))).rounds.filter(round => round.state === 'waiting');
    if (waiting.length === 1) this.options.set('date', waiting[0].date);
    return waiting.length === 1;
  }

  // #assume sets, once and in plain view, the option that is nearly always meant: pools that have members
  // are replaced, and a list of people holds from today on, so that joiners appear in no earlier round.
  async #assume(kind, {sample, warning_details: warnings}) {
    if (this.#assumed) return false;
    if (kind === 'pools' && warnings.some(({code}) => code === 'pools-grown')) {
      this.options.set('replace', true);
      return this.#assumed = true;
    }
    if (kind !== 'people' || !sample.undated || !may('read')) return false;
    this.#assumed = true;
    const begun = (await glance(`${cohortPath(this.cohort)}/rounds`)).rounds.findLast(round => round.revision > 0);
    if (begun?.date) this.options.set('date', today());
    return !!begun?.date;
  }

  async save() {
    if (!this.ready || !this.reason.hidden && !this.reason.reportValidity()) return false;
    const intent = this.reason.hidden ? {'keep-tested': true} : {reason: this.reason.elements.reason.value};
    try {
      this.receipt = await send('POST', `${cohortPath(this.cohort)}/${this.kind.value}`, {...this.ready, ...intent, seen: this.#seen}, this.file);
    } catch (error) {
      if (error.code === 'conflict') this.#offer(null);
      put(this.report, await refusal(error, this.file));
      return false;
    }
    const refocus = markFocus(this.element);
    this.#turn++;
    put(this.element, saved(this.cohort, this.file.name, this.receipt, this.ready?.['sample-date']));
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
