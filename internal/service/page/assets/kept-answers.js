// The list of a cohort's conventions, in which a wrong answer about a file can be taken back.
import {describeConvention} from './answer-words.js';
import {cohortPath, get, may, send} from './api.js';
import {kinds} from './batches.js';
import {h} from './dom.js';
import {refresh, region} from './live.js';
import {ask, button, card, paged, table, toast, unseen} from './ui.js';

/** @typedef {import('./outline.js').Convention} Convention */

/**
 * @param {string} cohort
 * @returns {Promise<Convention[]>}
 */
const load = async cohort => (await get(`${cohortPath(cohort)}/conventions`)).conventions;

/** @param {Convention} convention */
const filesOf = ({kind}) => Object.entries(kinds).find(([name]) => name === kind)?.[1] ?? kind ?? 'All';

/**
 * Removes one convention. The route replaces the whole list, so the list is loaded anew to spare a colleague's latest answers.
 * @param {string} cohort
 * @param {Convention} unwanted
 */
async function forget(cohort, unwanted) {
  /** @type {Record<string, string[]>} */
  const query = {};
  for (const {kind, option, value} of await load(cohort)) {
    if (kind === unwanted.kind && option === unwanted.option && value === unwanted.value) continue;
    query[option] ??= [];
    query[option].push(kind ? `${kind}:${value}` : value);
  }
  await send('PUT', `${cohortPath(cohort)}/conventions`, query);
}

/**
 * @param {string} cohort
 * @param {() => Promise<void>} changed Called after an answer was taken back.
 */
export function keptAnswersCard(cohort, changed) {
  const takeBack = (/** @type {Convention} */ convention) => ask('Take back this answer?', [
    h('p.id', `${describeConvention(convention)}.`),
    h('p', 'Later files are read without the answer. Files that are saved stay as they were read: retract any that was read wrongly, and upload it again.'),
  ], 'Take back', async () => {
    await forget(cohort, convention);
    toast('good', 'The answer is taken back');
    await Promise.all([refresh(), changed()]);
  });
  const action = (/** @type {Convention} */ convention) =>
    may('submit') && button(['Take back', unseen(`: ${describeConvention(convention)}`)], () => takeBack(convention), 'small.plain');
  const columns = [
    ['Answer', (/** @type {Convention} */ convention) => h('span.id', describeConvention(convention))],
    ['Files', filesOf],
    [unseen('Taking back'), action, 'number'],
  ];
  const view = {offset: 0};
  const draw = (/** @type {Convention[]} */ conventions) => conventions.length > 0
    ? h('div.stacked', paged(conventions, 10, (/** @type {Convention[]} */ some) => table(columns, some), view))
    : h('p.empty', 'None yet.');
  return card('Kept answers', null, region(() => load(cohort), draw));
}
