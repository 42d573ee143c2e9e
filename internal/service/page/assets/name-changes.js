// What a list of people, or its retraction, does to names and phone numbers.
import {cohortPath, glance, ownPath} from './api.js';
import {h} from './dom.js';
import {number, people, sentence} from './format.js';
import {region} from './live.js';
import {notice, paged, table} from './ui.js';

/**
 * @typedef {{name?: string, phone?: string}} Entry
 * @typedef {{person: string, before: Entry, after: Entry}} Change
 */

/**
 * The daemon's "name_changes".
 * @typedef {object} NameChanges
 * @property {number} changed People whose name or phone number is replaced.
 * @property {number} cleared Other people who lose one.
 * @property {number} added People who only gain one.
 * @property {Change[]} [people] The first of them, in that order, if the token may see names.
 */

const rowsPerPage = 8;

/**
 * @param {NameChanges} [changes]
 * @returns {string} The counts in words, or nothing if no name changes.
 */
export function nameCounts(changes) {
  if (!changes) return '';
  const counts = Object.entries({changed: changes.changed, cleared: changes.cleared, new: changes.added})
    .filter(([, count]) => count > 0).map(([how, count]) => `${number(count)} ${how}`);
  return counts.length > 0 ? `Names or phone numbers: ${counts.join(', ')}` : '';
}

/**
 * Draws whose name or phone number would be replaced or cleared. People who only gain one are left to nameCounts.
 * @param {NameChanges} [changes]
 * @returns {Node[]}
 */
export function nameChanges(changes) {
  const affected = changes ? changes.changed + changes.cleared : 0;
  if (affected === 0) return [];
  const headline = notice('warn', h('strong', `This would change the name or phone number of ${people(affected)}.`));
  const rows = changes?.people?.slice(0, affected) ?? [];
  if (rows.length === 0) return [headline];
  const columns = [
    ['Id', (/** @type {Change} */ change) => h('span.id', change.person)],
    ['Now', (/** @type {Change} */ change) => describe(change.before, change.after)],
    ['Would be', (/** @type {Change} */ change) => describe(change.after, change.before)],
  ];
  const rest = rows.length < affected ? [h('p.quiet', `and ${number(affected - rows.length)} more`)] : [];
  return [headline, paged(rows, rowsPerPage, (/** @type {Change[]} */ page) => table(columns, page)), ...rest];
}

/**
 * Draws one side of a change, with what differs from the other side in bold.
 * @param {Entry} entry
 * @param {Entry} other
 * @returns {Node[]}
 */
function describe(entry, other) {
  /** @type {(text: string | undefined, otherText: string | undefined, absent: string) => Node[]} */
  const line = (text, otherText, absent) => text || otherText ? [h('div', h(text === otherText ? 'span.id.quiet' : 'strong.id', text ?? absent))] : [];
  return [...line(entry.name, other.name, 'no name'), ...line(entry.phone, other.phone, 'no phone number')];
}

/**
 * Returns a region that says why a cohort's names are unavailable, for as long as they are.
 * @param {string} cohort
 * @returns {HTMLElement}
 */
export function namesWarning(cohort) {
  const load = () => glance(`${ownPath(cohortPath(cohort))}/names`, {});
  /** @param {{unavailable?: string}} state */
  const draw = ({unavailable}) => unavailable && notice('warn',
    h('p', h('strong', 'People are shown by their ids for now. '), 'Tests and cases are not affected. Pass this on to whoever runs gtpipe:'),
    h('p.id', sentence(unavailable)));
  return region(load, draw, {waiting: ''});
}
