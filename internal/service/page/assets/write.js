// The one way in which the page changes a cohort: try the write, show what it would change, and only then save it.
import {cohortPath, may, send} from './api.js';
import {changesSomebody, effectsOf, isCorrection} from './effects.js';
import {inWords} from './preview.js';
import {seenByWriter} from './seen.js';
import {ask, Cancelled, reasonField, warnings} from './ui.js';
import {except, wordsOf} from './warnings.js';

/** @typedef {import('./effects.js').Preview} Preview */
/** @typedef {{events: number, warnings: string[], warning_details: import('./warnings.js').Warning[]}} Receipt */
/** @typedef {Record<string, unknown>} Query */

/**
 * @typedef {object} Write
 * @property {string} path Below the cohort's own path, as in "/results".
 * @property {'POST' | 'PUT'} [method]
 * @property {Query} [query]
 * @property {unknown} [body]
 * @property {string[]} [doubts] The caller's own warnings.
 * @property {string[]} [expected] The codes of the warnings that say nothing new about this write.
 * @property {(preview: Preview) => Question | null} [question] What to ask, if the usual question will not do. null asks nothing extra.
 */

/** @typedef {{title: string, label: string, lead?: unknown, needsReason?: boolean}} Question */

/**
 * Saves a write, after asking if the write changes somebody's call, case or plan, or looks like a slip.
 * The promise is rejected with Cancelled if the writer thinks better of it.
 * @param {string} cohort
 * @param {Write} write
 * @returns {Promise<Receipt>} The receipt, without the warnings that the writer has seen.
 */
export async function write(cohort, {path, method = 'POST', query = {}, body, doubts = [], expected = [], question}) {
  const url = cohortPath(cohort) + path;
  /** @type {Preview} */
  const preview = await send(method, url, {...query, preview: true, seen: may('read') && seenByWriter() || null}, body);
  // That a correction corrects is no news, and the effects name the people.
  const remarks = [...doubts, ...except(preview.warning_details, 'positive-taken-back', 'tested-pools-changed', 'rounds-emptied', ...expected).map(wordsOf)];
  const shown = new Set(preview.warning_details.map(warning => warning.text));
  const save = async (/** @type {Query} */ more) => {
    /** @type {Receipt} */
    const receipt = await send(method, url, {...query, ...more, seen: preview.head?.seq || undefined}, body);
    return {...receipt, warnings: receipt.warnings.filter(text => !shown.has(text))};
  };
  const asked = question?.(preview) ?? usualQuestion(preview, remarks);
  if (!asked) return save({});
  const content = [
    asked.lead, effectsOf(cohort, preview), warnings(remarks.map(remark => inWords(remark, query.name))), asked.needsReason && !query.reason && reasonField(),
  ];
  return new Promise((resolve, reject) => {
    const dialog = ask(asked.title, content, asked.label, async (/** @type {Query} */ values) => resolve(await save(values)));
    dialog.addEventListener('close', () => reject(new Cancelled()));
  });
}

/**
 * @param {Preview} preview
 * @param {string[]} remarks
 * @returns {Question | null}
 */
function usualQuestion(preview, remarks) {
  if (remarks.length > 0) return {title: 'Check before you save', label: 'Save anyway'};
  return changesSomebody(preview) ? {title: 'Save this change?', label: 'Save change'} : null;
}

/**
 * Saves rows that were made on the page, as an upload of their own. A correction needs a reason.
 * @param {string} cohort
 * @param {string} kind
 * @param {object[]} rows
 * @param {Query} [query]
 * @param {string[]} [doubts]
 */
export function enter(cohort, kind, rows, query = {}, doubts = []) {
  const question = (/** @type {Preview} */ preview) => isCorrection(preview) ? {title: 'Save this correction?', label: 'Save correction', needsReason: true} : null;
  // Rows from the page are no file, so they cannot be an old file that comes again.
  return write(cohort, {path: `/${kind}`, query: {name: 'entered on the page', ...query}, body: rows, doubts, expected: ['correction-undone'], question});
}

/**
 * Takes back an upload or an action.
 * @param {string} cohort
 * @param {number} event
 * @param {string} title
 * @param {unknown} lead
 */
export const retract = (cohort, event, title, lead) =>
  write(cohort, {path: `/batches/${event}/retract`, question: () => ({title, lead, label: 'Retract', needsReason: true})});
