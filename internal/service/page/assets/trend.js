import {cohortPath, get, ownPath} from './api.js';
import {chart} from './chart.js';
import {h} from './dom.js';
import {addDays, day, number, percent, shortDay, significant} from './format.js';
import {region} from './live.js';
import {card, paged, select, table} from './ui.js';

const periods = {7: 'A week', 28: '4 weeks', 91: '3 months', 366: 'A year'};

// periodCard draws what load finds in a period that ends on a date. It begins
// short, as every round in it has to be read.
export function periodCard(title, to, load, draw, {whole = false, days: first = '28'} = {}) {
  const period = select({'aria-label': 'Period', onchange: () => body.reload()}, [...Object.keys(periods), ...whole ? [''] : []], first, days => periods[days] ?? 'Everything');
  const body = region(() => load({from: period.value && addDays(to, 1 - period.value), to}), draw);
  return card(title, period, body);
}

export const byDate = (rows, y) => rows.map(row => ({x: Date.parse(row.date), y: y(row), label: shortDay(row.date)}));

export const asTable = (columns, rows) => h('details', h('summary', 'As a table'), paged(rows.toReversed(), 14, some => table(columns, some)));

export const share = p => `${significant(100 * p)}%`;

export function trendCard(cohort, to) {
  const testsEach = point => 100 * point.tests / point.people;
  return periodCard('Over time', to, span => get(`${ownPath(cohortPath(cohort))}/trend`, span), points => points.length > 0 && [
    chart({title: 'Share of people infected, estimated', value: percent(points.at(-1).prevalence), points: byDate(points, point => point.prevalence), format: share}),
    chart({title: 'Tests per 100 people', value: significant(testsEach(points.at(-1))), points: byDate(points, testsEach), format: significant}),
    asTable([
      ['Round', point => day(point.date)],
      ['Prevalence', point => percent(point.prevalence), 'number'],
      ['Positive', point => number(point.positive), 'number'],
      ['Retest', point => number(point.retest), 'number.wide'],
      ['Tests', point => number(point.tests), 'number'],
    ], points),
  ]);
}
