// What a person's view leads with: why they are at home or are not, in words that are safe to show to a parent.
import {caseBadge, caseDates, caseGrounds} from './cases.js';
import {h} from './dom.js';
import {capital, moment, shortDay} from './format.js';
import {personName} from './names.js';
import {retractButton} from './retract-action.js';
import {badge, card, folded, notice} from './ui.js';

/**
 * @typedef {object} Change What one event did to a case.
 * @property {number} event
 * @property {string} time
 * @property {string} text
 * @property {string} [actor]
 * @property {string} [reason]
 * @property {{event: number, text: string}[]} [causes]
 */

/**
 * @typedef {object} Account The answer of the route "case".
 * @property {'isolating' | 'awaiting-retest' | 'released' | 'undone' | 'no-case'} state
 * @property {string} lead
 * @property {object} [case] The person's element of the list of cases.
 * @property {string} [round] The date of the round in which the case began. The undated round's date is empty.
 * @property {Change[]} changes
 * @property {{date: string, text: string, action?: number}[]} pending
 */

/**
 * @typedef {object} Standing The answer of the page's route "person".
 * @property {Account | null} account Null for an id that nobody has.
 * @property {'yes' | 'no'} [consent]
 * @property {string[]} relatives
 * @property {number} more_relatives
 */

/**
 * @param {string} text A text of the daemon.
 * @returns {string} The text with its dates written as elsewhere on the page.
 */
export const withShortDays = text => text.replace(/\b\d{4}-\d\d-\d\d\b/g, date => Date.parse(date) ? shortDay(date) : date);

/**
 * Returns the card that may be shown to a parent. It holds nothing about anybody else.
 * @param {string} cohort
 * @param {Account} account
 * @param {Standing['consent']} consent
 */
export function leadCard(cohort, account, consent) {
  const listed = account.state !== 'undone' && account.case;
  const title = listed ? [caseBadge(listed), h('h2', caseDates(listed))] : badge('good', account.state === 'undone' ? 'No longer a case' : 'Not a case');
  return h('section.card.lead',
    h('div.title', title),
    h('p', account.lead),
    consent === 'no' && notice('warn', h('strong', 'No consent to testing. '), 'No new plan includes them. If pools were adopted earlier, look at “At the bench” in that round.'),
    account.pending.map(({date, text, action}) =>
      h('p', badge('waiting', 'Pending'), ` ${shortDay(date)}: ${withShortDays(text)}. `, action && retractButton(cohort, action, withShortDays(text)))));
}

/**
 * Returns the folded card with the events behind a case. Reasons and corrected rows may name other people.
 * @param {Account} account
 */
export function changesCard(account) {
  /** @param {Change} change */
  const draw = ({event, time, text, actor, reason, causes = []}) => h('div',
    h('p', h('strong', capital(withShortDays(text))), h('span.quiet.id', ` · event ${event} · ${moment(time)}`, actor && ` · ${actor}`)),
    reason && h('p.id', `“${reason}”`),
    causes.map(cause => h('p.quiet.id', `Because of event ${cause.event}: ${withShortDays(cause.text)}.`)));
  return account.changes.length > 0 && folded('How the case came about', () => account.changes.map(draw));
}

/**
 * Returns what a coordinator should know about a case beyond its lead.
 * @param {Account} account
 */
export const groundsLine = account => account.state !== 'undone' && account.case && h('p.quiet.id', 'Evidence: ', caseGrounds(account.case));

/**
 * Returns the links to a person's family. A group that only stands in for the family is folded, as it is not the parent's own.
 * @param {string} cohort
 * @param {Standing} standing
 * @param {string} kin What the family really is, such as "family" or "class".
 */
export function relativesCard(cohort, {relatives, more_relatives: more}, kin) {
  if (relatives.length === 0) return null;
  const links = () => h('p', relatives.map((person, i) => [i > 0 && ', ', personName(cohort, null, person)]), more > 0 && ` and ${more} more`);
  return kin === 'family' ? card('Family', null, links()) : folded(`Others in their ${kin}`, links);
}

/**
 * Reports whether a round's call, shown openly, would seem to contradict the lead.
 * @param {Account} account
 * @param {string} call
 */
export function contradicts({state}, call) {
  if (state === 'isolating') return call !== 'positive';
  if (state === 'awaiting-retest') return call === 'negative' || call === 'untested';
  return state !== 'released' && (call === 'positive' || state === 'undone' && call === 'retest');
}
