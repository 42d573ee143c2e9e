// The view of a lab's own quality over time.
import {cohortPath, download, glance} from './api.js';
import {chart, controlChart, ctRange} from './control-chart.js';
import {h} from './dom.js';
import {day, number, percent, sentence, shortDay, significant} from './format.js';
import {roundLink} from './links.js';
import {region} from './live.js';
import {inWords} from './preview.js';
import {runDetails} from './runs.js';
import {asTable, byDate, share} from './trend.js';
import {button, card, field, heading, notice, paged, select, table} from './ui.js';

/**
 * @typedef {{kind: string, per: string, events: number, chances: number, running_rate?: number}} Rate
 * @typedef {{probability: number, text: string}} Mishap
 * @typedef {object} Round
 * @property {string} date
 * @property {{positive: number, negative: number, invalid: number}} pools
 * @property {number} [positive_share]
 * @property {{ct_scatter: number, detection_limit: number}} [assay]
 * @property {{background: number, rates: Rate[], mishaps: Mishap[]}} [bench]
 * @typedef {import('./runs.js').Run & {kind: string, batch: number}} LoggedRun
 * @typedef {import('./control-chart.js').ControlChart} ControlChart
 * @typedef {{rounds: Round[], runs: LoggedRun[], control_charts: ControlChart[], notes: string[]}} Report
 */

/** @type {Record<string, string | undefined>} */
const periods = {30: 'Last 30 rounds', 100: 'Last 100 rounds', '': 'Everything'};

/** @type {Record<string, string | undefined>} */
const mishapNames = {
  lost: 'Lost transfers and failed reactions', misplaced: 'Transfers into a wrong well', splash: 'Splashed wells',
  contaminated: 'Contaminated wells', swapped: 'Swapped wells', late: 'Clean wells that amplified late',
};

const rowsPerPage = 10;
const unknown = 'Not known';

/** @param {number} x */
const twoDecimals = x => x.toFixed(2);

/** @param {number} rate A chart's scale needs no more than a thousandth of a percent. */
const rateText = rate => share(Math.round(1e5 * rate) / 1e5);

/** @param {string} cohort */
export function qualityView(cohort) {
  const path = `${cohortPath(cohort)}/quality`;
  const onchange = () => body.reload();
  const period = select({'aria-label': 'Period', onchange}, Object.keys(periods), '30', (/** @type {string} */ rounds) => periods[rounds]);
  const baseline = h('input', {type: 'date', onchange});
  const query = () => ({last: period.value, 'baseline-from': baseline.value});
  const body = region(() => glance(path, query()), (/** @type {Report} */ report) => [
    report.notes.map(note => notice('called', sentence(inWords(note)))),
    driftNotices(report.control_charts),
    poolsCard(report.rounds),
    benchCard(report.rounds),
    mishapsCard(cohort, report.rounds),
    driftCard(report.control_charts),
    runsCard(report.runs),
  ]);
  /** @type {(label: string, name: string) => HTMLElement} */
  const file = (label, name) => button(label, () => download(path, {...query(), table: name, format: 'csv'}, `${cohort}-quality-${name}.csv`), 'download');
  return [
    heading('Quality', 'How the lab’s runs and its bench have done over time.', period, file('Rounds', 'rounds'), file('Controls', 'controls')),
    body,
    card('After a new lot of controls', null,
      h('div.fields', field('Set the limits from the runs since', baseline, 'Without a date, the cohort’s first runs set the limits of the controls’ Cts. The date is not saved.'))),
  ];
}

/**
 * Warns of each control whose latest run is outside its limits.
 * @param {ControlChart[]} charts
 */
function driftNotices(charts) {
  return charts.map(({title, points}) => {
    const {date, ct, limits} = points[points.length - 1];
    if (!limits?.outside) return false;
    return notice(limits.outside === 3 ? 'bad' : 'warn',
      `The latest run, for ${shortDay(date)}, is outside ${limits.outside} SD for the ${title}: Ct ${twoDecimals(ct)} against a mean of ${twoDecimals(limits.mean)}. Check the reagents, the control and the instrument.`);
  });
}

/**
 * Charts a figure over the dated rounds that have it, or returns false if none has.
 * @param {string} title
 * @param {Round[]} rounds
 * @param {(round: Round) => number | undefined} figureOf
 * @param {(value: number) => string} format
 * @param {(values: number[]) => {bottom?: number, top?: number}} [range]
 */
function roundChart(title, rounds, figureOf, format, range = () => ({})) {
  /** @type {{x: number, y: number, label: string}[]} */
  const points = byDate(rounds.filter(round => round.date && figureOf(round) !== undefined), figureOf);
  if (points.length === 0) return false;
  return chart({title, value: format(points[points.length - 1].y), points, format, ...range(points.map(point => point.y))});
}

/** @param {number[]} shares An axis of shares reaches at least 1%, so that a tiny rate looks tiny. */
const shareRange = shares => shares.every(value => value < 0.01) ? {top: 0.01} : {};

/** @param {Round} round */
const poolCount = ({pools}) => pools.positive + pools.negative + pools.invalid;

/** @param {Round[]} rounds */
function poolsCard(rounds) {
  if (rounds.length === 0) return false;
  /** @type {[string, (round: Round) => string, string?][]} */
  const columns = [
    ['Round', round => day(round.date)],
    ['Pools', round => number(poolCount(round)), 'number'],
    ['Positive', round => number(round.pools.positive), 'number'],
    ['Invalid', round => number(round.pools.invalid), 'number'],
    ['Ct scatter', ({assay}) => assay ? twoDecimals(assay.ct_scatter) : unknown, 'number'],
    ['Detection limit', ({assay}) => assay ? assay.detection_limit.toFixed(1) : unknown, 'number'],
    ['Background', ({bench}) => bench ? rateText(bench.background) : unknown, 'number'],
  ];
  return card('Pools and assay', null,
    h('div.charts',
      roundChart('Positive pools', rounds, round => round.positive_share, share, shareRange),
      roundChart('Invalid pools', rounds, round => round.pools.invalid / poolCount(round), share, shareRange),
      roundChart('Ct scatter, in cycles', rounds, round => round.assay?.ct_scatter, twoDecimals),
      roundChart('Detection limit, as a Ct', rounds, round => round.assay?.detection_limit, ct => ct.toFixed(1), ctRange),
      roundChart('Background of late Cts', rounds, round => round.bench?.background, rateText, shareRange)),
    asTable(columns, rounds));
}

/** @param {Round[]} allRounds */
function benchCard(allRounds) {
  const rounds = allRounds.filter(round => round.bench);
  if (rounds.length === 0) return false;
  const kinds = [...new Set(rounds.flatMap(round => round.bench?.rates.map(rate => rate.kind) ?? []))];
  /** @type {(round: Round, kind: string) => Rate | undefined} */
  const rateOf = (round, kind) => round.bench?.rates.find(rate => rate.kind === kind);
  /** @param {Rate | undefined} rate */
  const tally = rate => rate ? `${rate.events.toFixed(1)} of ${significant(rate.chances)}` : unknown;
  return card('Rates of mishaps', null,
    h('p.quiet', 'Each rate starts at a cautious default, and moves to your lab’s own as rounds come in. A slip shows only if the sample has virus, so only such transfers are counted. The table has each round’s own mishaps, out of its chances for one.'),
    h('div.charts', kinds.map(kind => roundChart(mishapNames[kind] ?? kind, rounds, round => rateOf(round, kind)?.running_rate, rateText, shareRange))),
    asTable([
      ['Round', (/** @type {Round} */ round) => day(round.date), 'whole'],
      ...kinds.map(kind => [mishapNames[kind] ?? kind, (/** @type {Round} */ round) => tally(rateOf(round, kind)), 'number']),
    ], rounds));
}

/**
 * @param {string} cohort
 * @param {Round[]} rounds
 */
function mishapsCard(cohort, rounds) {
  if (!rounds.some(round => round.bench)) return false;
  const mishaps = rounds.toReversed().flatMap(({date, bench}) => bench?.mishaps.map(mishap => ({...mishap, date})) ?? []);
  /** @type {[string, (mishap: Mishap & {date: string}) => string | Node, string?][]} */
  const columns = [
    ['Round', ({date}) => h('a', {href: roundLink(cohort, date, 'results')}, shortDay(date)), 'whole'],
    ['What may have happened', ({text}) => text],
    ['Probability', ({probability}) => percent(probability), 'number'],
  ];
  return card('Likely mishaps', null,
    mishaps.length > 0 ? paged(mishaps, rowsPerPage, (/** @type {Mishap[]} */ some) => table(columns, some)) : h('p.empty', 'None in this period.'));
}

/** @param {ControlChart[]} charts */
function driftCard(charts) {
  return charts.length > 0 && card('Drift of the controls', null,
    h('p.quiet', 'The first runs set a mean and a standard deviation (SD). The dashed lines are at the mean and at 2 and 3 SD. A run beyond 2 SD is drawn larger, in red.'),
    h('div.charts', charts.map(control => h('div', controlChart(control)))));
}

/** @param {LoggedRun[]} runs */
function runsCard(runs) {
  /** @type {[string, (run: LoggedRun) => string | Node, string?][]} */
  const columns = [
    ['Results of', run => shortDay(run.date), 'whole'],
    ['Upload', run => `${run.batch}, ${run.kind === 'status' ? 'individual tests' : 'pools'}`, 'wide'],
    ['Run', runDetails],
  ];
  return runs.length > 0 && card('Runs', null, paged(runs.toReversed(), rowsPerPage, (/** @type {LoggedRun[]} */ some) => table(columns, some)));
}
