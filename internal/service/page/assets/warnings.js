// What the page does with the daemon's warnings and refusals. The page goes by codes and severities, never by wording.

/**
 * An element of "warning_details" in the daemon's answers.
 * @typedef {object} Warning
 * @property {string} code
 * @property {'info' | 'caution' | 'severe'} severity
 * @property {string} text The message for someone at a terminal.
 * @property {string} [plain] The message for the page, if it differs from text.
 */

/**
 * @param {Warning} warning
 * @returns {string} The warning's message for the page.
 */
export const wordsOf = warning => warning.plain ?? warning.text;

/**
 * @param {Warning} warning
 * @returns {boolean} Whether the warning points to a slip, such as the wrong file, id or year.
 */
export const isSevere = warning => warning.severity === 'severe';

/**
 * @param {Warning[]} warnings
 * @param {...string} codes
 * @returns {Warning[]} The warnings that have none of the codes.
 */
export const except = (warnings, ...codes) => warnings.filter(warning => !codes.includes(warning.code));

/**
 * Returns an upload's warnings in the order in which its preview shows them. The lab's file of another
 * round comes first, because the wrong file explains all other warnings. Changed pools are left out,
 * because the preview has a notice of its own for them, with the calls that change.
 * @param {Warning[]} warnings
 * @returns {Warning[]}
 */
export function forPreview(warnings) {
  const reused = warnings.filter(warning => warning.code === 'file-reused');
  return [...reused, ...except(warnings, 'file-reused', 'tested-pools-changed')];
}

/**
 * The page's words for refusals whose advice names flags, by the refusal's code.
 * @type {Record<string, string | undefined>}
 */
const refusals = {
  'undated-beside-dated': 'it has no date. Say below which day’s round these results are of',
  'missing-date': 'it has no date. Say below which day it is of',
};

/**
 * Returns a refusal's message for the page, with the file and line in front as the daemon puts them.
 * @param {{message: string, code?: string, file?: string, line?: number}} refusal
 * @returns {string}
 */
export function wordsOfRefusal({message, code, file, line}) {
  const words = refusals[code ?? ''];
  if (!words) return message;
  const place = [file, line].filter(Boolean).join(':');
  return place ? `${place}: ${words}` : words;
}
