import {cohortPath, glance, may, ownPath, roundPath} from './api.js';
import {chart} from './chart.js';
import {h, put} from './dom.js';
import {capital, count, day, significant} from './format.js';
import {link, roundLink} from './links.js';
import {region} from './live.js';
import {callsCard, downloads} from './people.js';
import {plateCard} from './plate.js';
import {revisionsCard} from './revisions.js';
import {roundStatus} from './status.js';
import {trendCard} from './trend.js';
import {button, card, facts, heading, notice, paged, stateBadge, table} from './ui.js';

export function roundsView(cohort) {
  const columns = [
    ['Round', round => h('a', {href: roundLink(cohort, round.date)}, capital(day(round.date))), 'whole'],
    ['State', round => stateBadge(round.state)],
    ['Revision', round => round.revision || '', 'number'],
    ['Note', round => h('span.quiet', capital(round.reason ?? '')), 'wide'],
  ];
  return [heading('Rounds'), region(() => glance(`${cohortPath(cohort)}/rounds`), ({rounds}) => {
    if (!rounds.length) return h('p.card.empty', 'No rounds yet. One begins when its pools or results come in.');
    const called = rounds.findLast(round => round.revision > 0);
    return h('div.columns',
      card(count(rounds.length, 'round'), called && downloads(cohort, {}, `${cohort}-calls`), paged(rounds.toReversed(), 14, some => table(columns, some))),
      h('div', called?.date && trendCard(cohort, called.date)));
  })];
}

export function roundView(cohort, date) {
  const hasCalls = async () => (await glance(roundPath(cohort, date))).revision > 0;
  return [
    heading(date ? `Round of ${day(date)}` : 'The undated round', h('a', {href: link(cohort, 'rounds')}, 'All rounds')),
    region(hasCalls, called => [
      roundStatus(cohort, date),
      h('div.columns',
        h('div', called && callsCard(cohort, date, 'Calls'), revisionsCard(cohort, date)),
        h('div', plateCard(cohort, date), called && decodingCard(cohort, date))),
    ]),
  ];
}

function decodingCard(cohort, date) {
  const path = roundPath(cohort, date);
  return card('How it was decoded', null, region(async () => (await glance(path)).outcome, outcome => outcome.type === 'decision' && [
    region(() => glance(`${ownPath(path)}/convergence`), iterations => convergence(outcome, iterations), {costly: true}),
    facts([
      ['Decoder', outcome.decoder],
      ['Denoiser', `${outcome.denoiser.name}, version ${outcome.denoiser.version}`],
      ['Its SHA-256', h('code', outcome.denoiser.sha256)],
      [`Head at ${outcome.seq}`, h('code', outcome.hash)],
      outcome.signature && ['Signed by', h('code', outcome.signature.public_key)],
    ]),
    may('audit') && replayer(path),
  ]));
}

function convergence({converged}, {changes, reported}) {
  if (!changes.length) return h('p', 'This decoder does not iterate.');
  return [
    converged ? h('p', `It converged in ${count(changes.length, 'iteration')}.`)
      : notice('warn', `It did not converge in ${count(changes.length, 'iteration')}. The calls are those of number ${reported}.`),
    chart({title: 'Total change in the probabilities', points: changes.map((y, i) => ({x: i, y, label: `Iteration ${i + 1}`})), format: significant}),
  ];
}

const tones = {'bit-identical': 'good', 'within-tolerance': 'good', 'unchecked': 'warn', 'diverged': 'bad'};

function replayer(path) {
  const verdict = h('div', {role: 'status'});
  const replay = async () => {
    put(verdict);
    const report = await glance(`${path}/replay`);
    const lines = report.text.trimEnd().split('\n').slice(0, -1);
    const tone = tones[report.verdict] === 'good' && report.unsettled.length ? 'warn' : tones[report.verdict];
    put(verdict, notice(tone, h('p', h('strong', capital(report.summary))), lines.map(line => h('p', h('small', line)))));
  };
  return [h('div.actions', button('Replay this round', replay), h('small.quiet', 'Recomputes every revision from the log.')), verdict];
}
