// The first step of a round: who gave a sample.
import {may} from './api.js';
import {save} from './correct.js';
import {h, markFocus, put} from './dom.js';
import {capital, count, number, people, shortDay} from './format.js';
import {loadLines} from './lines.js';
import {roundLink} from './links.js';
import {called} from './names.js';
import {offerScan} from './scan.js';
import {fold} from './search.js';
import {markCurrent} from './seen.js';
import {chooseFirst} from './swabs.js';
import {ask, badge, button, Cancelled, card, choice, field, notice, pager, searchBox, table, toast, unseen} from './ui.js';
import {fileButton} from './upload.js';

const perPage = 20;

// The register is loaded once, so that news does not undo what has been ticked.
export function registerStep(cohort, date, steps) {
  if (steps.nobody_asked) return chooseFirst(cohort, date, may('submit') && fileButton(cohort, 'Upload a register', {kind: 'samples', date}));
  const element = h('p.loading', {'aria-busy': 'true'}, 'Loading…');
  const draw = async () => {
    const lines = await loadLines(cohort, date);
    if (lines.restore().unsaved) await lines.complete();
    return lines.length ? new Register(cohort, date, steps, lines).element : noPeople(cohort);
  };
  draw().catch(error => notice('bad', error.message)).then(drawn => element.replaceWith(drawn));
  return element;
}

const noPeople = cohort => card('Nobody is on the list for this date', may('submit') && fileButton(cohort, 'Upload a list', {kind: 'people'}, 'primary'));

class Register {
  #search = '';
  #onlyAbsent = false;
  #offset = 0;
  #found;

  constructor(cohort, date, steps, lines) {
    Object.assign(this, {cohort, date, steps, lines, list: h('div.paged', {tabindex: -1}), tally: h('p', {role: 'status'}), unexpected: h('div.region')});
    const onchange = ({target}) => { this.#onlyAbsent = target.checked; this.#whole(() => this.#filter()); }, scanner = h('div');
    const discard = ({currentTarget}) => { lines.forget(); currentTarget.closest('.notice').remove(); this.#filter(); };
    this.element = card('Who is here', may('submit') && [fileButton(cohort, 'Upload a register', {kind: 'samples', date}), button('Scan tubes', () => this.#whole(() => offerScan(scanner, lines, steps.received > 0, () => this.#show())))],
      h('p.quiet', 'Tick whoever gave no sample. They go into no pool, and are never called negative.',
        lines.expected < lines.length && ' Only the people who were asked are listed. To add somebody else, search for them.'),
      lines.unsaved && notice('warn', 'The list has ticks or scans from earlier that are not saved yet. ', button('Discard them', discard, 'small.plain')),
      scanner, this.unexpected,
      h('div.heading',
        h('div.actions', searchBox('Name, id or group', text => { this.#search = fold(text); this.#whole(() => this.#filter()); }), h('label.check', h('input', {type: 'checkbox', onchange}), 'Only the ticked')),
        h('div.actions', this.tally, may('submit') && button(steps.pools ? 'Save' : 'Save and plan', () => this.#whole(() => this.#save()), 'primary'))),
      this.list);
    markCurrent(this.element);
    this.#filter();
  }

  #here = i => this.lines.state(i) === 'received';
  #counts = i => this.lines.state(i) !== 'not-asked';

  // #whole does what needs every line.
  async #whole(work) {
    try {
      if (await this.lines.complete()) this.#filter();
      await work();
    } catch (error) {
      if (!(error instanceof Cancelled)) toast('bad', error.message);
    }
  }

  // The list is filtered only when the search changes, so that a tick moves no line.
  #filter() {
    const {lines} = this, matches = i => [lines.ids[i], lines.names[i], lines.groups(i)].some(text => fold(text).includes(this.#search));
    this.#found = lines.where(i => (!this.#onlyAbsent || !this.#here(i)) && (this.#search ? matches(i) : this.#counts(i)));
    this.#show(0);
  }

  #absent() { return this.lines.where(i => this.#counts(i) && !this.#here(i)).length; }

  #count() {
    const absent = this.#absent();
    put(this.tally, h('strong', number(this.lines.where(this.#here).length)), ' with a sample, ', h('strong', number(absent)), ' without');
  }

  #unlisted() {
    const {lines} = this, places = lines.unlisted.filter(i => !lines.changed(i)), pooled = places.filter(this.#here).length;
    const groups = [...new Set(places.slice(0, 200).map(i => lines.groups(i)))].filter(Boolean);
    return places.length > 0 && notice('warn', h('strong', `Not on the register: ${people(places.length)}`), groups.length > 0 && groups.length <= 6 && ` (${groups.join('; ')})`, '. ',
      pooled > 0 ? `${number(pooled)} of them are in the round’s pools, and count as tested unless you tick them.`
        : 'They have no sample, and go into no plan. Upload their register too, which adds to this one, or untick those who are here.');
  }

  #warnings() {
    const {lines} = this, warn = (places, text) => {
      const found = places.filter(this.#here);
      return found.length > 0 && notice('warn', `Marked as here, though ${text}: `, found.slice(0, perPage).map((i, k) => [k > 0 && ', ', called(lines.ids[i], lines.names[i])]), found.length > perPage ? '…' : '.');
    };
    return [this.#unlisted(), warn(lines.where(i => i >= lines.expected), 'they were not asked, and so take more of the budget'), warn(lines.isolating, 'they should be isolating'), warn(lines.barred, 'they are a recent case, await a retest or lack consent, and so go into no plan'), warn(lines.outside, 'they have left or not yet joined, and so go into no plan')];
  }

  #show(offset = this.#offset) {
    const {lines} = this, tick = i => h('label.check',
      h('input', {type: 'checkbox', checked: !this.#here(i), disabled: !may('submit'), 'data-key': lines.ids[i], 'aria-label': `No sample from ${lines.ids[i]}`,
        onchange: ({target}) => { lines.set(i, {state: target.checked ? 'missing' : 'received'}); this.#count(); }}),
      h('span', called(lines.ids[i], lines.names[i]), h('small.quiet.id.narrow-only', lines.groups(i))));
    const refocus = markFocus(this.list), unlisted = new Set(lines.unlisted);
    put(this.list, this.#found.length ? table([
      ['No sample', tick],
      ['Groups', i => h('span.quiet.id', lines.groups(i)), 'wide'],
      [unseen('Remarks'), i => [lines.isolating.includes(i) && badge('positive', 'Isolating'), lines.reasons[i] && badge('untested', capital(lines.reasons[i].split(',')[0])), unlisted.has(i) && !lines.changed(i) && badge('warn', 'Not on the register'),
        lines.outside.includes(i) && badge('warn', 'Not a member'), i >= lines.expected && badge('untested', 'Not asked'),
        lines.state(i) === 'rejected' && badge('invalid', 'Rejected'), ' ', h('small.quiet.id', lines.barcode(i))], 'number'],
    ], this.#found.slice(offset, offset + perPage)) : h('p.empty', 'Nobody matches.'), pager(this.#offset = offset, perPage, this.#found.length, next => this.#whole(() => this.#show(next))));
    refocus();
    // A tick leaves the warnings as they are, so that no line moves under the hand.
    put(this.unexpected, this.#warnings());
    this.#count();
  }

  async #save() {
    const {cohort, date, steps, lines} = this, absent = this.#absent();
    // Once a register is begun only changes are sent, so that another class's register can still add to it.
    const places = lines.where(i => this.#counts(i) && (!lines.begun || lines.changed(i) || steps.pools > 0 && !this.#here(i)));
    const rows = places.map(i => ({date, person: lines.ids[i], barcode: lines.barcode(i), state: lines.state(i)}));
    const then = () => {
      lines.forget();
      location.hash = steps.pools ? roundLink(cohort, date) : roundLink(cohort, date, 'plan');
    };
    if (!rows.length) return then();
    // A colleague may have added to a begun register, so this page's count of the absent could be out of date.
    const what = lines.begun ? count(rows.length, 'line') : `${people(absent)} without a sample`;
    try {
      await save(cohort, 'samples', rows, {name: `register of ${shortDay(date)}, ${what}`}, `Saved: ${what}`, {then});
    } catch (error) {
      // A preview may have been closed because of a conflict, too.
      if (error.code === 'conflict' || error instanceof Cancelled) await this.#catchUp();
      throw error;
    }
  }

  // #catchUp shows a colleague's register beneath the ticks that are not saved. Without it, every further try would be refused too.
  async #catchUp() {
    await this.lines.reload();
    markCurrent(this.element);
    this.#filter();
  }
}

// reportTube asks what became of one tube.
export async function reportTube(cohort, date, person) {
  const lines = await loadLines(cohort, date, true);
  ask(`A tube of ${shortDay(date)}`, [
    field('Whose', h('input', {name: 'whose', value: person, required: true, autocomplete: 'off', autocapitalize: 'off'}), 'Their id or name, or the tube’s barcode.'),
    choice('What happened', 'state', [['missing', 'It never arrived'], ['rejected', 'The lab rejected it'], ['received', 'It was tested after all']], 'missing'),
  ], 'Save', async ({whose, state}) => {
    const text = whose.trim(), exact = lines.where(i => lines.ids[i] === text);
    const found = (exact.length ? exact : lines.find(text, i => lines.ids[i], i => lines.names[i], i => lines.barcode(i))).map(i => lines.ids[i]);
    if (!text || found.length !== 1) throw new Error(text && found.length ? `${people(found.length)} are called that; give the id` : `Nobody in this round is “${whose}”`);
    await save(cohort, 'samples', [{date, person: found[0], state}], {name: `tube of ${found[0]} ${state}`}, capital(`the tube is marked as ${state}`));
  });
}
