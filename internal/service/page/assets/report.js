import {cohortPath, download, glance, may} from './api.js';
import {h, svg} from './dom.js';
import {capital, cohortTitle, dates, day, number, shortDay} from './format.js';
import {link} from './links.js';
import {region} from './live.js';
import {aboutDay, tableFiles} from './members.js';
import {button, card, dayPicker, heading, notice, table, unprinted, unseen} from './ui.js';

export function reportView(cohort, chosen) {
  const path = `${cohortPath(cohort)}/report`;
  return region(async () => glance(path, {date: chosen ?? (await aboutDay(cohort, 'agenda')).date, format: 'json'}), summary => [
    heading(`Testing at ${cohortTitle(cohort)}`, `Up to ${day(summary.date)}. It names nobody, so it can be handed out.`,
      dayPicker(chosen, date => link(cohort, 'report', date)),
      button('Download', () => download(path, {date: summary.date}, `${cohort}-report-${summary.date}.html`), 'download'), button('Print', () => print(), 'primary')),
    figures(summary),
    lineList(cohort, summary.date),
  ]);
}

function figures({weeks, total, isolating, awaiting_retest: awaiting, clusters, incomplete}) {
  const last = weeks.at(-1), tile = (value, label) => h('p.tile.figure', h('strong', value), h('span', label));
  const bar = week => svg('svg', {class: 'bar', 'aria-hidden': 'true'}, svg('rect', {width: `${week.bar}%`, height: '100%', rx: 3}));
  return [
    incomplete.length > 0 && notice('warn', `Results are still to come for ${dates(incomplete)}.`),
    card('The last seven days', null,
      h('div.tiles', tile(last.new_cases, 'new cases'), tile(isolating, 'isolating'), tile(number(last.samples), 'samples tested'), tile(number(last.tests), 'tests used'), tile(number(last.saved), 'tests saved')),
      h('p', `Since the programme began, ${number(total.samples)} samples were tested with ${number(total.tests)} tests. `,
        total.saved > 0 && `Pooling saved ${number(total.saved)} tests, or ${Math.round(100 * total.saved / total.samples)}%. `, `Waiting for a retest: ${awaiting}.`)),
    h('div.columns',
      card('Trend', null, table([
        ['Week to', week => shortDay(week.to), 'whole'], ['Samples', week => number(week.samples), 'number'], ['Tests', week => number(week.tests), 'number'],
        ['New cases', week => week.new_cases, 'number'], [unseen('As a bar'), bar, 'wide'],
      ], weeks)),
      card('Clusters in the last 14 days', null, clusters.length ? table([
        ['Group', cluster => h('span.id', `${capital(cluster.group)} ${cluster.value}`)], ['New cases', cluster => `${number(cluster.cases)} of ${number(cluster.members)}`, 'number'],
      ], clusters) : h('p', 'None can be shown. A cluster of fewer than five cases, or in a very small group, could point to a person.'))),
    h('p.quiet', 'So that nobody can be recognised, counts of one to four are given as <5, and a group is shown only with at least five cases and five others. Tests saved are counted against testing every sample alone.'),
  ];
}

function lineList(cohort, date) {
  const names = h('input', {type: 'checkbox'});
  return unprinted(card('Line list for public health', [may('names') && h('label.check', names, 'With names and phone numbers'), tableFiles(cohort, 'line-list', () => ({date, names: names.checked}))],
    h('p.quiet', 'Every case so far, with its dates, evidence and groups, and every precaution: a precaution has the evidence “coordinator” and no sample. The list identifies people: send it only to those who are entitled to it.')));
}
