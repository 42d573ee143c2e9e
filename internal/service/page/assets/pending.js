// What is dated ahead, and so has no effect yet.
import {h} from './dom.js';
import {day, number} from './format.js';
import {link, roundLink} from './links.js';
import {personName} from './names.js';
import {card, notice, table} from './ui.js';

/**
 * @typedef {object} Pending
 * @property {string} date
 * @property {string} what
 * @property {boolean} [slip] Set for results and tests, which cannot be known ahead.
 * @property {string} [action]
 * @property {string[]} [people] The first few of the people.
 * @property {number} more_people
 */

/** @type {Record<string, string | undefined>} */
const labels = {
  'results': 'Results of pools', 'tests': 'Individual tests', 'settings': 'New settings', 'joiners': 'Joining', 'leavers': 'Leaving',
  'people': 'A list of people', 'samples': 'A register', 'pools': 'Planned pools',
  'isolate': 'To be isolated', 'release': 'To be released', 'dismiss': 'To be taken off the cases',
  'sent-home': 'Marked as sent home', 'welcomed-back': 'Marked as welcomed back', 'told': 'Marked as told', 'advised': 'Marked as advised to test', 'note': 'A note',
};

/**
 * Says what is pending, with links to its people, its round or the settings.
 * @param {string} cohort
 * @param {Pending} pending
 */
function describe(cohort, {date, what, action, people, more_people: more}) {
  const label = labels[action ?? what] ?? what;
  if (people) return [`${label}: `, people.map((person, i) => [i > 0 && ', ', personName(cohort, null, person)]), more > 0 && ` and ${number(more)} more`];
  if (what === 'people') return label;
  return h('a', {href: what === 'settings' ? link(cohort, 'settings') : roundLink(cohort, date)}, label);
}

/**
 * Returns a warning for each result or test that is dated ahead.
 * @param {string} cohort
 * @param {Pending[]} pending
 */
export const slipNotices = (cohort, pending) => pending.filter(item => item.slip).map(item => notice('bad',
  h('strong', `Dated ${day(item.date)}, which is in the future, so not counted. `), describe(cohort, item),
  '. If the date was mistyped, retract the entry under ', h('a', {href: link(cohort, 'upload')}, 'Upload'), ', and enter it again.'));

/**
 * Returns the card of everything else that is dated ahead, or false if there is nothing.
 * @param {string} cohort
 * @param {Pending[]} pending
 * @param {number} more How many further things are not in the list.
 */
export function pendingCard(cohort, pending, more) {
  const planned = pending.filter(item => !item.slip);
  return planned.length > 0 && card('Pending', h('small.quiet', 'No effect until its day'),
    table([
      ['From', (/** @type {Pending} */ item) => day(item.date), 'whole'],
      ['What', (/** @type {Pending} */ item) => describe(cohort, item)],
    ], planned),
    more > 0 && h('p.quiet', `and ${number(more)} more`));
}
