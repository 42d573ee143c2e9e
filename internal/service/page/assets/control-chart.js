// A Levey-Jennings chart: a control's Ct in each run, against the limits that earlier runs have set.
import {chart as untypedChart} from './chart.js';
import {capital, day, shortDay} from './format.js';
import {asTable} from './trend.js';
import {badge} from './ui.js';

/**
 * @typedef {{runs: number, mean: number, sd: number, deviation: number, outside: number}} Limits
 * @typedef {{date: string, batch: number, plate?: string, ct: number, limits?: Limits}} ControlPoint
 * @typedef {{title: string, points: ControlPoint[]}} ControlChart
 */

/**
 * chart.js has no types, and those that follow from its defaults are too narrow.
 * @typedef {object} Chart
 * @property {string} title
 * @property {string} value
 * @property {{x: number, y: number, label: string, flagged?: boolean}[]} points
 * @property {(y: number) => string} format
 * @property {number} [top]
 * @property {number} [bottom]
 * @property {number} [height]
 * @property {[number, string][]} [guides]
 */
export const chart = /** @type {(chart: Chart) => HTMLElement} */ (untypedChart);

/** @param {number} ct */
const cycles = ct => ct.toFixed(1);

/**
 * Returns the ends of an axis of Cts. They are an even number of cycles apart, so that the middle is whole too.
 * @param {number[]} cts
 * @returns {{bottom: number, top: number}}
 */
export function ctRange(cts) {
  const bottom = Math.floor(cts.reduce((a, b) => Math.min(a, b)) - 0.1);
  const highest = cts.reduce((a, b) => Math.max(a, b)) + 0.1;
  return {bottom, top: bottom + 2 * Math.ceil((highest - bottom) / 2)};
}

/** @param {ControlPoint} point */
function standing({limits}) {
  if (!limits) return 'Too few earlier runs';
  const deviation = `${limits.deviation < 0 ? '−' : '+'}${Math.abs(limits.deviation).toFixed(1)} SD`;
  return limits.outside ? badge(limits.outside === 3 ? 'bad' : 'warn', deviation) : deviation;
}

/**
 * Draws the runs evenly spaced, with the limits that the last run was held against.
 * @param {ControlChart} control
 */
export function controlChart({title, points}) {
  const last = points[points.length - 1];
  const {limits} = last;
  /** @type {[number, string][]} */
  const multiples = [[3, '+3 SD'], [2, ''], [0, 'Mean'], [-2, ''], [-3, '−3 SD']];
  const guides = limits ? multiples.map(([multiple, name]) => ({level: limits.mean + multiple * limits.sd, name})) : [];
  return [
    chart({
      title: capital(title), value: `Ct ${cycles(last.ct)}`, format: cycles, height: 200,
      ...ctRange([...points.map(point => point.ct), ...guides.map(guide => guide.level)]),
      guides: guides.map(({level, name}) => [level, name]),
      points: points.map((point, x) => ({x, y: point.ct, label: shortDay(point.date), flagged: Boolean(point.limits?.outside)})),
    }),
    asTable([
      ['Results of', (/** @type {ControlPoint} */ point) => day(point.date)],
      ['Upload', (/** @type {ControlPoint} */ point) => point.batch, 'number.wide'],
      ['Ct', (/** @type {ControlPoint} */ point) => point.ct.toFixed(2), 'number'],
      ['From the mean', standing, 'number'],
    ], points),
  ];
}
