import {cohortPath, glance, may, ownPath, roundPath} from './api.js';
import {chart} from './chart.js';
import {h, put} from './dom.js';
import {addDays, capital, count, day, significant, today} from './format.js';
import {link, roundLink} from './links.js';
import {region} from './live.js';
import {callsCard, downloads} from './people.js';
import {benchStep, planStep} from './plan.js';
import {plateCard} from './plate.js';
import {registerStep, reportTube} from './register.js';
import {retestsStep} from './retests.js';
import {revisionsCard} from './revisions.js';
import {roundStatus} from './status.js';
import {swabStep} from './swabs.js';
import {trendCard} from './trend.js';
import {ask, button, card, dateField, facts, folded, heading, notice, paged, stateBadge, table, unseen} from './ui.js';

export function roundsView(cohort) {
  const columns = [
    ['Round', round => h('a', {href: roundLink(cohort, round.date)}, capital(day(round.date))), 'whole'],
    ['State', round => stateBadge(round.state)],
    ['Note', round => h('span.quiet', capital(round.reason ?? '')), 'wide'],
  ];
  return [heading('Rounds', null, may('submit') && button('Start a round', () => startRound(cohort), 'primary')), region(() => glance(`${cohortPath(cohort)}/rounds`), ({rounds}) => {
    if (!rounds.length) return h('p.card.empty', 'No rounds yet.');
    const called = rounds.findLast(round => round.revision > 0);
    return h('div.columns',
      card(count(rounds.length, 'round'), called && downloads(cohort, {}, `${cohort}-calls`), paged(rounds.toReversed(), 14, some => table(columns, some))),
      h('div', called?.date && trendCard(cohort, called.date)));
  })];
}

const farOff = 21;

// startRound offers the day on view, or else today, or tomorrow if today's round has results.
export async function startRound(cohort, chosen) {
  const {rounds} = await glance(`${cohortPath(cohort)}/rounds`, {from: today(), to: today()});
  const begun = rounds.findLast(round => round.state !== 'waiting');
  const offered = chosen ?? (begun ? addDays(begun.date, 1) : today());
  let queried;
  ask('Start a round', dateField('The day on which the samples are taken', 'date', offered), 'Start', ({date}) => {
    if (date !== queried && (date < addDays(offered, -farOff) || date > addDays(offered, farOff))) {
      throw new Error(`${day(queried = date)} is more than ${farOff} days from ${day(offered)}. If that is the day, choose Start again`);
    }
    location.hash = roundLink(cohort, date);
  });
}

// Each step has a label, says whether it is finished, and draws itself.
const steps = {
  swab: ['Whom to swab', s => s.chosen, swabStep],
  here: ['Who is here', s => s.received + s.absent > 0, registerStep],
  plan: ['Plan', s => s.pools > 0, planStep],
  bench: ['At the bench', s => s.results > 0, benchStep],
  results: ['Results', s => s.called && !s.unexplained, resultsStep],
  retests: ['Retests', s => s.called && !s.retests.length, retestsStep],
  done: ['Done', s => s.called && !s.retests.length && !s.unexplained, doneStep],
};

const stepsOf = s => Object.entries(steps).filter(([key]) => key !== 'swab' || s.on_budget);

function due(s, date) {
  if (s.was_called) return s.retests.length ? 'retests' : s.called && !s.unexplained ? 'done' : 'results';
  if (s.results) return 'results';
  if (s.on_budget && !s.own_pools && !s.received && (!s.invited || date > today())) return 'swab';
  if (!s.own_pools && !s.received && !s.absent) return 'here';
  return s.pools ? 'bench' : 'plan';
}

export function roundView(cohort, date, chosen) {
  const load = () => glance(`${ownPath(roundPath(cohort, date))}/steps`);
  // The view stays on the step that it opened with, and draws it anew only when what it rests on changes.
  const basis = async () => {
    const s = await load();
    if (!stepsOf(s).some(([key]) => key === chosen)) chosen = date ? due(s, date) : 'done';
    const facts = {pools: s.pools, own_pools: s.own_pools, results: s.results > 0, called: s.called, received: s.received, absent: s.absent, unlisted: s.unlisted, unpooled: s.unpooled, unpooled_without_consent: s.unpooled_without_consent,
      on_budget: s.on_budget, invited: s.invited, isolating: s.isolating, without_consent: s.without_consent, follow_up: s.was_called && !s.called ? s.pools - s.reported : 0};
    if (chosen === 'here' && s.on_budget && !s.invited && !s.received && !s.own_pools && !s.results) return {nobody_asked: true};
    return chosen === 'here' ? (basis.first ??= facts) : chosen === 'done' ? {called: s.called, pools: s.pools} : chosen === 'results' ? {begun: s.pools + s.results > 0} : chosen === 'retests' || chosen === 'swab' ? {} : facts;
  };
  return [
    heading(date ? `Round of ${day(date)}` : 'The undated round', h('span.printed', `Cohort ${cohort}`)),
    region(basis, facts => [date && region(load, s => stepper(cohort, date, s, chosen), {waiting: ''}), steps[chosen][2](cohort, date, facts)]),
  ];
}

const stepper = (cohort, date, s, chosen) => h('ol.stepper.unprinted', stepsOf(s).map(([key, [label, finished]], i) =>
  h('li', h(`a.${finished(s) ? 'finished' : ''}`, {href: roundLink(cohort, date, key), 'aria-current': key === chosen && 'step'},
    h('span.mark', {'aria-hidden': 'true', 'data-mark': finished(s) ? '✓' : i + 1}), label, finished(s) && unseen(', finished')))));

function resultsStep(cohort, date, {begun}) {
  if (!begun) return card('No pools yet', h('a.button.primary', {href: roundLink(cohort, date, 'plan')}, 'Plan them'));
  const onward = region(() => glance(`${ownPath(roundPath(cohort, date))}/steps`), s => s.called && h('a.button.primary',
    {href: roundLink(cohort, date, s.retests.length ? 'retests' : 'done')}, s.retests.length ? 'Go on to the retests' : 'See the calls'), {waiting: ''});
  return [
    roundStatus(cohort, date, may('submit') && button('A tube is missing', () => reportTube(cohort, date)), onward),
    h('div.columns.even', plateCard(cohort, date), h('div', revisionsCard(cohort, date))),
  ];
}

function doneStep(cohort, date, {called, pools}) {
  if (!pools && date) return card('No results yet', h('a.button.primary', {href: roundLink(cohort, date)}, 'Go to the step that is due'));
  return [
    roundStatus(cohort, date, h('a.button', {href: link(cohort, 'today')}, 'See whom to send home')),
    h('div.columns',
      h('div', called && callsCard(cohort, date), revisionsCard(cohort, date)),
      h('div', plateCard(cohort, date), called && decodingCard(cohort, date))),
  ];
}

function decodingCard(cohort, date) {
  const path = roundPath(cohort, date);
  return folded('How it was decoded', () => region(async () => (await glance(path)).outcome, outcome => outcome.type === 'decision' && [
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
