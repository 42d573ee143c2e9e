// What a week has spent of its budget.
import {cohortPath, get} from './api.js';
import {h} from './dom.js';
import {count, number, shortDay, weekday} from './format.js';
import {region} from './live.js';
import {card, notice, table, unseen} from './ui.js';

/** @typedef {{budget: number, carried: number, spent: number, held: number, lent: number, left: number}} Account A budget of 0 is no limit. */
/** @typedef {{date: string, pools: number, pcrs: number, samples: number, held_tests: number, held_samples: number}} Day */
/** @typedef {{monday: string, tests: Account, samples: Account, days: Day[]}} Week */
/** @typedef {[noun: string, account: Account]} NamedAccount */

/**
 * @param {string} cohort
 * @param {string} date
 * @returns {Promise<Week>}
 */
const loadWeek = (cohort, date) => get(`${cohortPath(cohort)}/spending`, {date});

/**
 * Returns the card with the spending of the week that holds a date.
 * @param {string} cohort
 * @param {string} date
 */
export const spendingCard = (cohort, date) => region(() => loadWeek(cohort, date), (/** @type {Week} */ week) => {
  /** @type {NamedAccount[]} */
  const accounts = [['test', week.tests], ['swab', week.samples]];
  const busyDays = week.days.filter(day => day.pools + day.pcrs + day.samples + day.held_tests + day.held_samples > 0);
  return card(`Budget for the week of ${shortDay(week.monday)}`, null,
    accounts.map(([noun, {left}]) => left < 0 && notice('bad', `This week is ${count(-left, noun)} over its budget.`)),
    totals(week),
    busyDays.length > 0 && byDay(busyDays),
    week.tests.held + week.samples.held > 0 && h('p.quiet', '“Held” is kept for a day whose list is made, until that day has its pools.'));
}, {waiting: ''});

/** @param {Week} week */
function totals({tests, samples}) {
  /** @type {[label: string, cell: (account: Account) => string | HTMLElement][]} */
  const rows = [['Budget', account => account.budget ? number(account.budget) : 'No limit']];
  if (tests.carried + samples.carried > 0) rows.push(['Left from last week', account => number(account.carried)]);
  rows.push(['Spent', account => number(account.spent)], ['Held', account => number(account.held)]);
  if (tests.lent + samples.lent > 0) rows.push(['Taken by next week', account => number(account.lent)]);
  rows.push(['Left', account => account.budget ? h('strong', number(account.left)) : '—']);
  /** @typedef {typeof rows[number]} Row */
  return table([
    [unseen('Amount'), (/** @type {Row} */ [label]) => label],
    ['Tests', (/** @type {Row} */ [, cell]) => cell(tests), 'number'],
    ['Swabs', (/** @type {Row} */ [, cell]) => cell(samples), 'number'],
  ], rows);
}

/** @param {Day[]} days */
function byDay(days) {
  const amount = (/** @type {number} */ spent, /** @type {number} */ held) =>
    held > 0 ? [spent > 0 && `${number(spent)} + `, h('span.quiet', `${number(held)} held`)] : number(spent);
  return table([
    ['Day', (/** @type {Day} */ day) => weekday(day.date), 'whole'],
    ['Tests', (/** @type {Day} */ day) => amount(day.pools + day.pcrs, day.held_tests), 'number'],
    ['Swabs', (/** @type {Day} */ day) => amount(day.samples, day.held_samples), 'number'],
  ], days);
}

/**
 * Says how many tests a week has left, or nothing if tests have no limit.
 * @param {Week} week
 */
export const testsLeft = ({monday, tests}) => tests.budget > 0 &&
  `The week of ${shortDay(monday)} has ${tests.left > 0 ? count(tests.left, 'test') : 'no tests'} left.`;

/**
 * Sets the retests of a round against what the round's week has left.
 * @param {string} cohort
 * @param {string} date
 * @param {number} retests
 */
export const retestsOnBudget = (cohort, date, retests) => region(() => loadWeek(cohort, date), (/** @type {Week} */ week) =>
  week.tests.budget > 0 && notice(retests > week.tests.left ? 'warn' : 'waiting', h('strong', testsLeft(week)),
    ` Follow-up pools keep to the budget. Retesting one by one takes ${count(retests, 'test')}`,
    retests > week.tests.left ? ', which would pass it.' : '.', ' Whoever stays in doubt can be asked for a new swab on the next test day.'), {waiting: ''});
