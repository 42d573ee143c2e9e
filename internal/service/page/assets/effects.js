// What a write would change, in a coordinator's words. internal/service/effects describes the fields.
import {h} from './dom.js';
import {capital, count, people, roundName, shortDay, weekday} from './format.js';
import {nameChanges} from './name-changes.js';
import {personName} from './names.js';
import {changes, gist} from './revisions.js';
import {notice, paged, table} from './ui.js';

/** @typedef {{state: 'isolating' | 'awaiting-retest' | 'released', since: string, until: string}} Case */
/** @typedef {{person: string, before: Case | null, after: Case | null}} CaseChange */
/** @typedef {{person: string, before: string, after: string}} PlanChange */
/** @typedef {{date: string, withdrawn: boolean, changes: {person: string, before: string, after: string}[]}} RoundChange */

/**
 * @typedef {object} Effects
 * @property {RoundChange[]} rounds
 * @property {RoundChange[]} waiting
 * @property {CaseChange[]} cases
 * @property {PlanChange[]} plan
 * @property {string} plan_date
 * @property {boolean} plan_adopted
 * @property {number} unexamined
 */

/**
 * The answer to a preview. Only a token that may read is given the effects.
 * @typedef {object} Preview
 * @property {{seq: number}} head
 * @property {Effects} [effects]
 * @property {import('./name-changes.js').NameChanges} [name_changes]
 * @property {{changed: number, dropped: number, repooled?: number}[]} batches
 * @property {import('./warnings.js').Warning[]} warning_details
 */

const rowsShown = 8;

/**
 * @param {Preview} preview
 * @returns {boolean} Whether anybody's call, case or place in the plan would change.
 */
export const changesSomebody = ({effects}) =>
  Boolean(effects && effects.rounds.length + effects.waiting.length + effects.cases.length + effects.plan.length + effects.unexamined > 0);

/**
 * @param {Preview} preview
 * @returns {boolean} Whether the write would alter rows that a round's calls or a case rest on.
 */
export function isCorrection(preview) {
  const [{changed = 0, dropped = 0, repooled = 0} = {}] = preview.batches;
  const {rounds = [], waiting = [], cases = []} = preview.effects ?? {};
  return repooled > 0 || changed + dropped > 0 && rounds.length + waiting.length + cases.length > 0;
}

/** @param {Case | null} c */
function standing(c) {
  if (!c) return 'No case';
  if (c.state === 'awaiting-retest') return 'To be retested';
  if (c.state === 'released') return `A past case, from ${shortDay(c.since)}`;
  return c.until ? `At home, back on ${weekday(c.until)}` : 'At home';
}

/**
 * @param {CaseChange} change
 * @returns {boolean} Whether the person's latest past case would be another case, and not the same one with other dates.
 */
const isAnotherPastCase = ({before, after}) =>
  before?.state === 'released' && after?.state === 'released' && (after.since >= before.until || before.since >= after.until);

/**
 * Each sort of change to a case, with the test that recognises the sort. The first test that passes decides.
 * @type {[string, (change: CaseChange) => boolean][]}
 */
const caseSorts = [
  ['would have to go home', ({before, after}) => after?.state === 'isolating' && before?.state !== 'isolating'],
  ['would no longer be at home', ({before, after}) => before?.state === 'isolating' && after?.state !== 'isolating'],
  ['would get other dates', change => change.before?.state === change.after?.state && !isAnotherPastCase(change)],
  ['would need a retest', ({after}) => after?.state === 'awaiting-retest'],
  ['would need no retest', ({before}) => before?.state === 'awaiting-retest'],
  ['would have been a case', ({before, after}) => after !== null && after.since > (before?.since ?? '')],
  ['would not have been a case', () => true],
];

/** @param {CaseChange} change */
const sortOf = change => caseSorts.findIndex(([, passes]) => passes(change));

/**
 * @template {{person: string}} Change
 * @param {string} cohort
 * @param {Change[]} rows
 * @param {(row: Change) => string} now
 * @param {(row: Change) => string} then
 */
const beforeAndAfter = (cohort, rows, now, then) => paged(rows, rowsShown, (/** @type {Change[]} */ some) =>
  table([['Person', (/** @type {Change} */ row) => personName(cohort, null, row.person)], ['Now', now], ['Would be', then]], some));

/**
 * @param {string} cohort
 * @param {CaseChange[]} cases
 */
function caseEffects(cohort, cases) {
  if (cases.length === 0) return null;
  const counts = caseSorts.map((_, sort) => cases.filter(change => sortOf(change) === sort).length);
  const summary = caseSorts.flatMap(([words], sort) => counts[sort] ? [`${people(counts[sort])} ${words}.`] : []).join(' ');
  const endsIsolation = counts[1] > 0;
  return [
    notice(endsIsolation ? 'bad' : 'warn', h('strong', summary)),
    beforeAndAfter(cohort, cases.toSorted((a, b) => sortOf(a) - sortOf(b)), row => standing(row.before), row => standing(row.after)),
  ];
}

/**
 * @param {string} cohort
 * @param {RoundChange} round
 * @param {CaseChange[]} cases The people whom the preview names already. The calls are folded away if they name nobody else.
 */
function roundEffects(cohort, round, cases) {
  if (round.withdrawn) return notice('warn', `${capital(roundName(round.date))} would have no calls until it has all its pools and results.`);
  const title = h('summary', h('strong', `This would change ${count(round.changes.length, 'call')} of ${roundName(round.date)}: `), `${gist(round)}.`);
  const named = new Set(cases.map(change => change.person));
  return h('details', {open: round.changes.some(change => !named.has(change.person))}, title, changes(cohort, round, rowsShown, 'Would be'));
}

/**
 * @param {string} cohort
 * @param {RoundChange} round A round that waits for follow-up pools.
 */
const waitingEffects = (cohort, round) => [
  notice('warn', h('strong', `By the results so far, this would change ${count(round.changes.length, 'call')} of ${roundName(round.date)}: ${gist(round)}. `),
    'No case changes while the round waits for its follow-up pools. To have the new calls now, cancel those pools under Retests.'),
  changes(cohort, round, rowsShown, 'Would be'),
];

/**
 * @param {string} cohort
 * @param {Effects} effects
 */
function planEffects(cohort, {plan, plan_date: date, plan_adopted: adopted}) {
  if (plan.length === 0) return null;
  const back = plan.filter(change => !change.after), out = plan.filter(change => change.after);
  const place = (/** @type {string} */ reason) => reason ? `Left out: ${reason}` : 'In the pools';
  const summary = [back.length > 0 && `${people(back.length)} would go into`, out.length > 0 && `${people(out.length)} would be left out of`].filter(Boolean).join(', and ');
  return [
    notice('warn', h('strong', `${summary} ${adopted ? 'a new plan for' : 'the pools of'} ${shortDay(date)}.`),
      adopted && ' That day’s pools are adopted already. Whoever has no sample is taken out of them, but nobody else is added or taken out. After saving, open the round and look at “At the bench”.'),
    beforeAndAfter(cohort, [...back, ...out], row => place(row.before), row => adopted && !row.after ? 'Only in a new plan' : place(row.after)),
  ];
}

/**
 * Draws whose case, call and place in the plan a write would change.
 * @param {string} cohort
 * @param {Preview} preview
 */
export function effectsOf(cohort, {effects, name_changes: renamed, batches}) {
  const repooled = batches[0]?.repooled ?? 0;
  return [
    nameChanges(renamed),
    repooled > 0 && notice('bad', `It changes who was in ${count(repooled, 'pool')} with a result. Save it only if these are the pools that the lab really made.`),
    effects && [
      caseEffects(cohort, effects.cases),
      planEffects(cohort, effects),
      effects.rounds.map(round => roundEffects(cohort, round, effects.cases)),
      effects.waiting.map(round => waitingEffects(cohort, round)),
      effects.unexamined > 0 && notice('warn', `${count(effects.unexamined, 'later round')} will be worked out again too, and may change in ways that are not shown here. After saving, look at Today.`),
    ],
  ];
}
