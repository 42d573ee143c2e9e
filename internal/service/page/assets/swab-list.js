// The people who are asked for a sample, by class or another grouping, on the screen and on paper.
import {h, put} from './dom.js';
import {capital, cohortTitle, count, day, people} from './format.js';
import {personName} from './names.js';
import {button, select, table, unseen} from './ui.js';

/**
 * @typedef {object} Invitee
 * @property {string} person
 * @property {string} [name]
 * @property {Record<string, string>} groups
 * @property {string} why
 * @property {number} [days_since_sample] Absent if no recent sample is on record.
 * @property {string} [barred] Why the person must not be swabbed after all.
 */

/** @typedef {{title: string, members: Invitee[]}} Group */

/**
 * Returns the kinds of group that anybody has, such as "class" and "bus". Classes come first.
 * @param {Invitee[]} invitees
 */
function groupingsOf(invitees) {
  const names = [...new Set(invitees.flatMap(invitee => Object.keys(invitee.groups)))].sort();
  return [...names.filter(name => name === 'class'), ...names.filter(name => name !== 'class')];
}

/**
 * Sorts people into groups, in reading order. Those without a group come last.
 * @param {Invitee[]} invitees
 * @param {string | undefined} grouping
 * @returns {Group[]}
 */
function grouped(invitees, grouping) {
  if (!grouping) return [{title: 'Everybody on the list', members: invitees}];
  const groups = Map.groupBy(invitees, invitee => Object.hasOwn(invitee.groups, grouping) ? invitee.groups[grouping] : '');
  const readingOrder = new Intl.Collator('en', {numeric: true}).compare;
  return [...groups]
    .sort(([a], [b]) => Number(!a) - Number(!b) || readingOrder(a, b))
    .map(([value, members]) => ({title: value ? `${capital(grouping)} ${value}` : `No ${grouping}`, members}));
}

/**
 * The columns with the class "reason" are health information, and are printed only on request.
 * @param {string} cohort
 * @param {Invitee[]} members
 */
const memberTable = (cohort, members) => table([
  [unseen('Swabbed'), () => h('span.box'), 'on-paper'],
  ['Person', (/** @type {Invitee} */ member) => personName(cohort, null, member.person, member.name ?? '')],
  ['Why', (/** @type {Invitee} */ member) => capital(member.why), 'reason'],
  ['Last swab', (/** @type {Invitee} */ {days_since_sample: days}) => days ? `${count(days, 'day')} before` : 'None lately', 'reason.number.whole.wide'],
], members);

/**
 * Returns a short list, in which each group is folded away.
 * @param {string} cohort
 * @param {Invitee[]} invitees
 */
export const foldedList = (cohort, invitees) => h('div.swab-groups', grouped(invitees, groupingsOf(invitees)[0]).map(({title, members}) => {
  const element = h('details', h('summary', h('span.id', title), h('span.quiet', ` · ${members.length}`)));
  element.addEventListener('toggle', () => element.append(memberTable(cohort, members)), {once: true});
  return element;
}));

/**
 * Returns the whole list with its controls. On paper each group has a page of its own.
 * @param {string} cohort
 * @param {string} date
 * @param {Invitee[]} invitees
 */
export function printableList(cohort, date, invitees) {
  const groupings = groupingsOf(invitees), sheets = h('div.swab-sheets');
  const draw = (/** @type {string | undefined} */ grouping) => put(sheets, grouped(invitees, grouping).map(({title, members}) => h('section',
    h('h3', h('span.id', title), h('span.quiet', ` · ${people(members.length)}`)),
    h('p.on-paper', `${cohortTitle(cohort)}: to be swabbed on ${day(date)}. Being on this list does not mean that somebody is ill.`),
    memberTable(cohort, members))));
  const grouping = select({'aria-label': 'Group the list', onchange: () => draw(grouping.value)}, groupings, groupings[0], (/** @type {string} */ name) => `By ${name}`);
  const withReasons = h('input', {type: 'checkbox', onchange: () => sheets.classList.toggle('with-reasons', withReasons.checked)});
  draw(groupings[0]);
  return [
    h('div.actions', button('Print the list', () => print()), groupings.length > 1 && grouping,
      h('label.check', withReasons, 'Print the reasons too (health information, not for handing out)')),
    sheets,
  ];
}
