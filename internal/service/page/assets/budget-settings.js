// The settings of a weekly budget: their fields, and their values in words.
import {h} from './dom.js';
import {field} from './ui.js';

/** @typedef {{tests_per_week: number, samples_per_week: number, test_days: string, transfers_per_test: number}} Budget */

/** Each day's name in the setting test_days, and on the page. */
const weekdays = [['mon', 'Mon'], ['tue', 'Tue'], ['wed', 'Wed'], ['thu', 'Thu'], ['fri', 'Fri'], ['sat', 'Sat'], ['sun', 'Sun']];

/** @type {{name: Exclude<keyof Budget, 'test_days'>, label: string, hint: string, unset: string}[]} */
const amounts = [
  {name: 'tests_per_week', label: 'Lab tests a week', unset: 'No limit', hint: 'Each pool is one test, and so is each retest of one person. Home tests do not count.'},
  {name: 'samples_per_week', label: 'Swabs a week', unset: 'No limit', hint: 'How many samples you can take. A swab can go into several pools.'},
  {name: 'transfers_per_test', label: 'Pipetting steps that cost as much as a test', unset: 'Free', hint: 'Ask the lab. About 10 suits pipetting by hand. Leave it empty for a robot.'},
];

/** @param {Budget} settings */
const testDays = settings => weekdays.filter(([name]) => settings.test_days.split(',').includes(name));

/** @param {Budget} settings */
export function budgetFields(settings) {
  const amountField = (/** @type {typeof amounts[number]} */ {name, label, hint, unset}) =>
    field(label, h('input', {name, type: 'number', min: 0, step: name === 'transfers_per_test' ? 'any' : 1, value: settings[name] || null, placeholder: unset}), hint);
  const ticked = testDays(settings).map(([name]) => name);
  return h('fieldset.budget',
    h('legend', 'Weekly budget'),
    h('p.quiet', 'With a budget, gtpipe chooses whom to swab each day, to stop the most infections. A week runs from Monday, and what it leaves can be used in the next. ',
      'With no limits and no days ticked, everybody is swabbed in every round.'),
    h('div.fields', amounts.map(amountField)),
    h('fieldset.choice', h('legend', 'Test days'),
      weekdays.map(([name, label]) => h('label', h('input', {type: 'checkbox', name: `test-day-${name}`, checked: ticked.includes(name)}), label))));
}

/**
 * Reads what was entered into budgetFields.
 * @param {Record<string, string>} values The form's values.
 * @returns {Budget}
 */
export const readBudget = values => ({
  tests_per_week: Number(values.tests_per_week),
  samples_per_week: Number(values.samples_per_week),
  transfers_per_test: Number(values.transfers_per_test),
  test_days: weekdays.map(([name]) => name).filter(name => `test-day-${name}` in values).join(','),
});

/**
 * @param {Budget} settings
 * @returns {[string, string | number][]} Each setting's label and value.
 */
export const describedBudget = settings => [
  ...amounts.map(({name, label, unset}) => /** @type {[string, string | number]} */ ([label, settings[name] || unset])),
  ['Test days', testDays(settings).map(([, label]) => label).join(', ') || 'Any day'],
];
