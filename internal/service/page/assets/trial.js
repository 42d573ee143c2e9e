// A trial is one preview of a file. A trial logs nothing, and keeps no answer.
import {roleLabel} from './answer-words.js';
import {cohortPath, may, ownPath, send} from './api.js';
import {asksForSheet, countRecognised} from './outline.js';

/**
 * @typedef {object} Trial
 * @property {{report: {columns?: {heading: string}[]}}} [taken] The preview, if the file can be saved.
 * @property {Error & {code?: string}} [error] The refusal, if the file cannot be saved.
 * @property {import('./outline.js').Outline} [outline]
 * @property {boolean} complete Whether all rows were read. Strict files stop a file only after that.
 */

/**
 * @param {string} cohort
 * @param {string} kind
 * @param {Record<string, unknown>} query
 * @param {File} file
 * @returns {Promise<Trial>}
 */
export function tryFile(cohort, kind, query, file) {
  return send('POST', `${ownPath(cohortPath(cohort))}/preview/${kind}`, query, file).then(
    taken => ({taken, outline: taken.outline, complete: true}),
    error => ({error, outline: error.outline, complete: error.code === 'unaccounted-for'}));
}

/**
 * Counts the columns that a trial knew by their headings. There is no count for an instrument's export,
 * or for a file that has the kind's columns and is refused for a fault.
 * @param {Trial} trial
 * @returns {number | undefined}
 */
export function countHeadings({taken, error, outline, complete}) {
  if (taken) return taken.report.columns?.filter(({heading}) => !/^column \d+$/.test(heading)).length;
  if (error?.code === 'missing-column' || outline && asksForSheet(outline)) return 0;
  return complete && outline ? countRecognised(outline) : undefined;
}

/**
 * Returns the page's words for a refusal that the questions about the file spell out, or "" for any other refusal.
 * @param {Trial} trial
 * @param {import('./questions.js').Questions} questions
 * @param {string} holds What the file is taken to hold, as in "Pool results".
 * @returns {string}
 */
export function promptFor({error, outline}, questions, holds) {
  if (!outline) return '';
  const checkKind = `The file is taken to hold “${holds}”. If that is wrong, change “This file holds” first.`;
  if (asksForSheet(outline)) return `Choose the sheet to read. ${checkKind}`;
  const lacking = questions.answers.lacking.map(roles => roles.map(role => `“${roleLabel(role)}”`).join(' or '));
  if (error?.code === 'missing-column' && lacking.length > 0) return `Say which column holds ${lacking.join(', and which holds ')}. ${checkKind}`;
  if (error?.code === 'unaccounted-for' && questions.hasOpen) return `gtpipe does not know some parts of this file. Say below what they are.${may('submit') ? ' You are asked only once.' : ''}`;
  return '';
}
