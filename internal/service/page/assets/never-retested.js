// The people who left the list of retests only because too much time had passed.
import {h} from './dom.js';
import {number, shortDay} from './format.js';
import {personName} from './names.js';
import {card, table} from './ui.js';

/** @typedef {{person: string, sample: string}} LapsedRetest */

/**
 * Returns the card that names the people, or false if there is nobody.
 * @param {string} cohort
 * @param {LapsedRetest[]} lapsed The first few of the people.
 * @param {number} more How many further people there are.
 */
export const neverRetestedCard = (cohort, lapsed, more) => lapsed.length > 0 && card(['Never retested', h('span.quiet', ` · ${number(lapsed.length + more)}`)], null,
  h('p', 'These samples were left in doubt. An isolation would be over by now, so no retest is due, and the people can be pooled again. Enter any result that still comes on the person’s page.'),
  table([
    ['Person', (/** @type {LapsedRetest} */ {person}) => personName(cohort, null, person)],
    ['Sample of', (/** @type {LapsedRetest} */ {sample}) => shortDay(sample), 'number.whole'],
  ], lapsed),
  more > 0 && h('p.quiet', `and ${number(more)} more`));
