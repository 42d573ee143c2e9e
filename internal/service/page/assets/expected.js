// What a cohort expects: its prevalence, which the forms ask for, and the work of a plan.
import {h} from './dom.js';
import {count, number} from './format.js';
import {field} from './ui.js';

/** @typedef {Record<string, number>} Params The parameters of a denoiser. */
/** @typedef {{tests: number, transfers: number}} Work */

/**
 * prevalenceField asks for the denoiser's parameter prevalence, in per cent.
 * @param {Params | undefined} params
 */
export function prevalenceField(params) {
  // Rounding to 12 digits undoes the error of the multiplication, as in 0.07 × 100 = 7.000000000000001.
  const value = params?.prevalence ? Number((100 * params.prevalence).toPrecision(12)) : null;
  return field('People expected to be infected (%)', h('input', {name: 'prevalence', type: 'number', step: 'any', min: 0.01, max: 50, value, placeholder: 'Not known'}),
    'On a usual day; 1 is one in a hundred. The first pools are sized for this share, and later ones go by the results.');
}

/**
 * otherParams returns the parameters that have no field of their own.
 * @param {Params | undefined} params
 * @returns {Params}
 */
export const otherParams = params => Object.fromEntries(Object.entries(params ?? {}).filter(([name]) => name !== 'prevalence'));

/**
 * withPrevalence adds what was typed into prevalenceField to some parameters.
 * @param {Params} params
 * @param {string} percent
 * @returns {Params}
 */
export function withPrevalence(params, percent) {
  if (!percent) return params;
  if ('prevalence' in params) throw new Error('The prevalence is given twice. Take it out of the denoiser’s parameters');
  return {...params, prevalence: Number((Number(percent) / 100).toPrecision(12))};
}

/** @param {Work} work */
const inWords = ({tests, transfers}) => `${count(Math.round(tests), 'test')} and ${count(Math.round(transfers), 'transfer')}`;

/**
 * expectedWork says what a plan is expected to take, beside Dorfman's method.
 * @param {Work & {dorfman: Work & {pool_size: number}} | undefined} expected
 */
export function expectedWork(expected) {
  if (!expected) return null;
  const {dorfman} = expected;
  const method = dorfman.pool_size > 1 ? `Simple pools of ${number(dorfman.pool_size)} with retests (Dorfman)` : 'Testing everybody alone, which beats Dorfman’s pools here,';
  return h('p', `Expect about ${inWords(expected)} in all. ${method} would take ${inWords(dorfman)}.`);
}
