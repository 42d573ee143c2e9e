// Whom to swab on a day with a budget: making the choice, and showing it on Today and in a round.
import {download, may, roundPath} from './api.js';
import {h} from './dom.js';
import {count, moment, number, people, today, weekday} from './format.js';
import {link, roundLink} from './links.js';
import {region} from './live.js';
import {aboutDay} from './members.js';
import {personName} from './names.js';
import {spendingCard} from './spending.js';
import {foldedList, printableList} from './swab-list.js';
import {ask, button, card, done, field, notice, unprinted} from './ui.js';
import {retract, write} from './write.js';

/** @typedef {import('./swab-list.js').Invitee} Invitee */
/** @typedef {{event: number, time: string, actor: string, people: Invitee[], not_asked: Record<string, number>}} List */

/**
 * The daemon's page.Swabs.
 * @typedef {object} Swabs
 * @property {string} date
 * @property {boolean} on_budget
 * @property {boolean} is_test_day
 * @property {boolean} settled Whether the day has pools or samples, so that no new choice can be made.
 * @property {string} [next] The next test day.
 * @property {boolean} next_chosen
 * @property {List | null} list
 */

/** What the page lets follow a round on a budget. Follow-up pools keep to the budget, and no plan limits individual retests. */
export const thenOnBudget = 'follow-up';

/**
 * @param {string} cohort
 * @param {string | undefined} date Without a date, the day is today.
 * @returns {Promise<Swabs>}
 */
const loadSwabs = (cohort, date) => aboutDay(cohort, 'swabs', date);

/** @param {string} date */
const onDay = date => date === today() ? 'today' : `on ${weekday(date)}`;

/**
 * Makes a day's choice, and logs it.
 * @param {string} cohort
 * @param {string} date
 * @param {File} [present] A list of the people who are present.
 */
async function choose(cohort, date, present) {
  const receipt = await write(cohort, {
    path: `/rounds/${date}/invitation`, query: {then: thenOnBudget, name: present?.name}, body: present,
    // The list itself says so.
    expected: ['nothing-to-spend'],
  });
  done('The list is made', receipt);
}

/**
 * @param {string} cohort
 * @param {string} date
 */
function chooseAmongPresent(cohort, date) {
  const file = field('The people who are present', h('input', {type: 'file', name: 'present', required: true}),
    'A spreadsheet with a column of ids. If it has everybody, add a column “Present” with yes or no.');
  ask(`Choose whom to swab ${onDay(date)}`, file, 'Choose', (/** @type {{present: File}} */ {present}) => choose(cohort, date, present));
}

/** @param {Swabs} swabs */
const mayChoose = swabs => may('submit') && swabs.is_test_day && !swabs.settled;

/**
 * @param {string} cohort
 * @param {Swabs} swabs
 */
const chooseButtons = (cohort, swabs) => mayChoose(swabs) && [
  button(swabs.list ? 'Choose again' : 'Choose whom to swab', () => choose(cohort, swabs.date), swabs.list ? '' : 'primary'),
  button('Choose among those present', () => chooseAmongPresent(cohort, swabs.date)),
];

/**
 * Leads to the next test day's list, and first makes that list if there is none.
 * @param {string} cohort
 * @param {Swabs} swabs
 */
function nextListButton(cohort, {next, next_chosen: chosen}) {
  if (!next || next < today()) return null;
  const href = roundLink(cohort, next, 'swab');
  if (chosen) return h('a.button', {href}, `See the list for ${weekday(next)}`);
  return may('submit') && button(`Prepare the list for ${weekday(next)}`, async () => {
    await choose(cohort, next);
    location.hash = href;
  });
}

/**
 * Says why a day has nobody to swab, or gives null if it has somebody.
 * @param {string} cohort
 * @param {Swabs} swabs
 */
function whyNobody(cohort, {date, list, settled, is_test_day: isTestDay}) {
  if (list?.people.length) return null;
  if (list?.not_asked['nothing-to-spend']) {
    return notice('waiting', h('strong', `Nobody is swabbed ${onDay(date)}. `), 'The week’s budget has nothing to spare for this day. An admin can raise it under ',
      h('a', {href: link(cohort, 'settings')}, 'Settings'), '.');
  }
  if (list) return notice('waiting', h('strong', `Nobody is swabbed ${onDay(date)}. `), 'gtpipe chose nobody for this day.');
  if (settled) return h('p.quiet', 'No list was made for this day. Its people are those of its register or its pools.');
  if (!isTestDay) return notice('waiting', h('strong', `Nobody is swabbed ${onDay(date)}. `), 'It is not a test day.');
  return h('p', 'Nobody is chosen yet. gtpipe picks the people whose swabs would stop the most infections, within the week’s budget.');
}

/** The words for the members who are not asked, with the reasons that each count covers. */
const notAskedWords = Object.entries({
  'not chosen': ['not-chosen', 'resting'], 'absent': ['absent', 'no-sample'], 'at home': ['at-home'],
  'recently infected': ['exempt'], 'without consent': ['no-consent'],
});

/** @param {List} list */
function othersLine(list) {
  const parts = notAskedWords.flatMap(([words, reasons]) => {
    const total = reasons.reduce((sum, reason) => sum + (list.not_asked[reason] ?? 0), 0);
    return total ? [`${number(total)} ${words}`] : [];
  });
  return h('p.quiet', parts.length > 0 && `Not asked: ${parts.join(', ')}. `, `Chosen ${moment(list.time)} by ${list.actor}.`);
}

/**
 * Warns of the people on a list who have since gone home, left or withdrawn their consent.
 * @param {string} cohort
 * @param {List} list
 */
function barredNotice(cohort, list) {
  const barred = list.people.filter(invitee => invitee.barred);
  return barred.length > 0 && notice('warn', h('strong', `Do not swab ${people(barred.length)}, now taken off the list: `),
    barred.map((invitee, i) => [i > 0 && '; ', personName(cohort, null, invitee.person, invitee.name ?? ''), ` (${invitee.barred})`]), '.');
}

/** @param {Swabs} swabs */
const toSwab = ({list}) => list?.people.filter(invitee => !invitee.barred) ?? [];

/** @param {Swabs} swabs */
const titleOf = swabs => [`Whom to swab ${onDay(swabs.date)}`, swabs.list && h('span.quiet', ` · ${number(toSwab(swabs).length)}`)];

/**
 * Returns Today's card of whom to swab. It is empty without a budget.
 * @param {string} cohort
 * @param {string | undefined} date
 */
export const swabsCard = (cohort, date) => region(() => loadSwabs(cohort, date), (/** @type {Swabs} */ swabs) => {
  const invitees = toSwab(swabs);
  return swabs.on_budget && card(titleOf(swabs),
    swabs.list ? h('a.button', {href: roundLink(cohort, swabs.date, 'swab')}, invitees.length ? 'Open and print the list' : 'Open the list') : chooseButtons(cohort, swabs),
    whyNobody(cohort, swabs),
    swabs.list && [barredNotice(cohort, swabs.list), invitees.length > 0 && foldedList(cohort, invitees), othersLine(swabs.list)],
    h('div.actions', nextListButton(cohort, swabs)));
}, {waiting: ''});

/**
 * Returns Today's card of the week's spending. It is empty without a budget.
 * @param {string} cohort
 * @param {string | undefined} date
 */
export function budgetCard(cohort, date) {
  const budgetDay = async () => {
    const swabs = await loadSwabs(cohort, date);
    return swabs.on_budget && swabs.date;
  };
  return region(budgetDay, (/** @type {string | false} */ day) => day && spendingCard(cohort, day), {waiting: ''});
}

/**
 * @param {string} cohort
 * @param {string} date
 * @param {List} list
 */
async function takeBack(cohort, date, list) {
  const lead = h('p', `The list for ${weekday(date)} stops counting, and the tests that it holds go back to the week. If the day had an earlier list, that list holds again. `,
    `Tell the ${count(list.people.length, 'person', 'people')} on this list, if they have heard of it.`);
  done('The list is retracted', await retract(cohort, list.event, 'Retract this list?', lead));
}

/**
 * The first step of a round on a budget.
 * @param {string} cohort
 * @param {string} date
 */
export function swabStep(cohort, date) {
  const draw = (/** @type {Swabs} */ swabs) => {
    const {list} = swabs, invitees = toSwab(swabs), isAhead = date > today();
    const actions = [
      chooseButtons(cohort, swabs),
      invitees.length > 0 && !isAhead && h('a.button.primary', {href: roundLink(cohort, date, 'here')}, 'Go on to who is here'),
    ];
    const element = card(titleOf(swabs), actions,
      whyNobody(cohort, swabs),
      list && [
        isAhead && invitees.length > 0 && notice('waiting', 'This list is made ahead, so that people can be told in time. It does not change by itself. To take later results into account, choose again on the day.'),
        barredNotice(cohort, list), othersLine(list),
        invitees.length > 0 && printableList(cohort, date, invitees),
      ],
      h('div.actions', nextListButton(cohort, swabs), list && [
        button('Everybody’s reasons, as CSV', () => download(`${roundPath(cohort, date)}/invitation`, {format: 'csv', names: may('names')}, `${cohort}-${date}-invitation.csv`), 'download'),
        may('submit') && !swabs.settled && button('Retract the list', () => takeBack(cohort, date, list)),
      ]));
    element.classList.toggle('hand-out', invitees.length > 0);
    return element;
  };
  return h('div.columns.swab-step', h('div', region(() => loadSwabs(cohort, date), draw)), unprinted(h('div', spendingCard(cohort, date))));
}

/**
 * Stands in for a step of a round on a budget that has nobody to work on, so that no step chooses people of its own.
 * @param {string} cohort
 * @param {string} date
 * @param {unknown} [otherAction]
 */
export const chooseFirst = (cohort, date, otherAction) => region(() => loadSwabs(cohort, date), (/** @type {Swabs} */ swabs) =>
  card(titleOf(swabs), [!swabs.list && chooseButtons(cohort, swabs), otherAction], whyNobody(cohort, swabs)));
