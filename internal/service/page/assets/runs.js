// The record of a run: its verdict and its controls.
import {h} from './dom.js';
import {capital, count, number, shortDay} from './format.js';
import {badge, table} from './ui.js';

/**
 * @typedef {{name: string, role: string, well: string, target: string, ct?: number, passed: boolean, omitted?: boolean}} Control
 * @typedef {{target: string, wells: number, failed: number, median_ct?: number}} InternalControl
 * @typedef {object} Run
 * @property {string} date The date of the run's results.
 * @property {string} [plate]
 * @property {string} [time] The time of the run as the export writes it.
 * @property {string} [ran] The day that time names, if it names only one.
 * @property {'passed' | 'unvouched' | 'contaminated' | 'uncontrolled'} verdict
 * @property {boolean} [overridden]
 * @property {Control[]} controls
 * @property {InternalControl[]} internal_controls
 */

/** The tone and the words of each verdict. */
const verdicts = {
  passed: ['good', 'Controls passed'],
  unvouched: ['bad', 'A control failed or is missing'],
  contaminated: ['bad', 'A negative control amplified'],
  uncontrolled: ['missing', 'No control well'],
};

/** @param {number | undefined} ct */
const ctText = ct => ct ? ct.toFixed(2) : 'None';

/** @param {Control} control */
function controlRow({name, role, well, target, ct, passed, omitted}) {
  const outcome = passed ? badge('good', 'Passed') : badge('failed');
  return [`${capital(role)}: ${name}`, well, target, ctText(ct), omitted ? badge('missing', 'Omitted') : outcome];
}

/** @param {InternalControl} control */
function internalRow({target, wells, failed, median_ct: median}) {
  const outcome = failed ? badge('warn', `Failed in ${number(failed)}`) : badge('good', 'Passed');
  return ['Internal (median Ct)', count(wells, 'well'), target, ctText(median), outcome];
}

/**
 * Returns one line about a run, which opens to show the run's controls.
 * @param {Run} run
 * @returns {HTMLElement}
 */
export function runDetails(run) {
  const [tone, words] = verdicts[run.verdict];
  const when = run.ran ? `Ran ${shortDay(run.ran)}` : run.time ? `Ran “${run.time}”` : 'Run without a date';
  const rows = [...run.controls.map(controlRow), ...run.internal_controls.map(internalRow)];
  const columns = ['Control', 'Well', 'Target', 'Ct', 'Outcome'].map((name, i) => [name, (/** @type {(string | Node)[]} */ row) => row[i]]);
  return h('details.run',
    h('summary', run.plate && h('span.id', `${run.plate} · `), when, ' ', badge(tone, words), ' ',
      run.overridden && badge('warn', 'Results kept'), run.ran !== undefined && run.ran < run.date && badge('warn', 'Before the date of its results')),
    rows.length > 0 ? table(columns, rows) : h('p.quiet', 'The export shows no control.'));
}
