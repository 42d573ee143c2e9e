import {cohortPath, glance, may, ownPath, roundPath} from './api.js';
import {contradicts} from './case-account.js';
import {chart} from './chart.js';
import {h} from './dom.js';
import {addDays, capital, count, day, moment, people, percent, roundName, sentence, significant} from './format.js';
import {personLink, roundLink} from './links.js';
import {region} from './live.js';
import {aboutDay} from './members.js';
import {familyName, personName} from './names.js';
import {profile, timelineCard} from './profile.js';
import {reportTube} from './register.js';
import {asTable, byDate, periodCard, share} from './trend.js';
import {badge, button, card, folded, paged, table, warnings} from './ui.js';
import {except, wordsOf} from './warnings.js';

// personView leads with a person's case. Below it is their call in the round of a date. If that is null,
// the round is the one in which their case began, or the latest for somebody who has no case.
export function personView(cohort, date, person) {
  const standing = () => aboutDay(cohort, 'person', null, {search: person});
  const rounds = async () => {
    const [{rounds}, {account}] = await Promise.all([glance(`${cohortPath(cohort)}/rounds`), standing()]), last = rounds.findLast(round => round.revision > 0);
    const wanted = date ?? (account?.state === 'no-case' ? last?.date : account?.round);
    return account && {round: rounds.find(round => round.date === wanted), state: account.state, last: last?.date, daily: rounds.filter(round => last?.date && round.date > addDays(last.date, -28)).length > 12};
  };
  const explanation = round => Promise.all([glance(`${ownPath(roundPath(cohort, round.date))}/call`, {person}), aboutDay(cohort, 'profile', null, {search: person}), round.date && aboutDay(cohort, 'asked', round.date, {search: person})])
    .then(([e, member, asked]) => ({...e, asked, kin: familyName(member)}), error => {
    if (error.status !== 404) throw error;
    return null;
  });
  const call = ({round, state, last}) => region(() => explanation(round), e => !e ? card(`No call in ${roundName(round.date)}`)
    : contradicts({state}, e.call) ? folded(`The lab’s call in ${roundName(e.date)}`, () => [h('p.quiet', 'This is one round’s call. What holds for the person is said above.'), draw(cohort, e, last)])
    : draw(cohort, e, last), {costly: true});
  return [
    profile(cohort, person, standing),
    region(rounds, shown => shown && h('div.columns',
      h('div', shown.round && call(shown)),
      h('div', timelineCard(cohort, person, date || shown.last, shown.daily)))),
  ];
}

const meanings = {
  positive: 'The tests show that they are very probably infected.',
  retest: 'The tests could not settle it, so they are in doubt.',
  negative: 'The tests show no sign of infection.',
  untested: 'No valid test had a sample of theirs. This is not a negative result.',
};

const rules = {
  'own-test positive': 'Their own test was positive, and that decides.',
  'own-test negative': 'Their own test was negative, and that decides.',
  'own-test retest': 'The well that held only their sample disagrees with their other tests, so they are tested once more.',
  'open-pool retest': 'No case explains one of their positive pools, so its likeliest members are retested.',
  'clear-by-test retest': 'They are probably not infected, but this cohort clears people only by a negative test.',
};

function draw(cohort, e, last) {
  const names = others => others.map((other, i) => [i > 0 && ', ', personName(cohort, e.date, other.person ?? other), other.call && ` (${percent(other.probability)})`]);
  const notAsked = e.call === 'untested' && !e.tests.length && e.asked?.not_asked;
  const tube = may('submit') && e.date && !notAsked && button('Tube missing or rejected?', () => reportTube(cohort, e.date, e.person), 'small.plain');
  return [
    card(h('a', {href: roundLink(cohort, e.date)}, capital(roundName(e.date))), [last > e.date && h('a', {href: personLink(cohort, last, e.person)}, 'There is a later round'), tube],
      h('div.title', notAsked ? badge('untested', 'Not asked') : badge(e.call), e.call !== 'untested' && e.decided_by !== 'own-test' && h('strong', `${percent(e.probability)} likely to be infected`)),
      notAsked ? h('p', `No swab was expected from them that day (${notAsked}), so none is missing. This is not a negative result.`)
        : h('p', rules[`${e.decided_by} ${e.call}`] ?? meanings[e.call], ' ', e.reason && sentence(e.reason)),
      e.mishaps?.map(mishap => h('p', mishap.text)),
      e.ct && e.call === 'positive' && e.decided_by !== 'own-test' && h('p', `Tested alone, their sample would probably read between Ct ${Math.floor(e.ct_low)} and ${Math.ceil(e.ct_high)}.`, h('span.quiet', ' The lower, the more virus.')),
      warnings(except(e.note_details, 'only-listed').map(wordsOf))),
    !notAsked && testsCard(e, names),
    e.asked?.sentences?.length > 0 && folded('Why they were asked, or were not', () => e.asked.sentences.map(text => h('p', text))),
    folded('How the call was worked out', () => region(() => glance(`${roundPath(cohort, e.date)}/explanation`, {person: e.person}), all => [
      warnings([...all.notes.filter(note => !e.notes.includes(note)), ...all.warnings]), all.prior && priorCard(all.prior, names, e.kin), weightsCard(all), recordCard(all.revisions),
      all.date && historyCard(cohort, all, last), all.iterations.length > 0 && iterationsCard(all),
    ], {costly: true, waiting: 'Working out the explanation…'})),
  ];
}

const fellow = kin => ({family: 'relative', class: 'classmate'})[kin] ?? `${kin} member`;

function priorCard({probability, cohort_mean: mean, reasons}, names, kin) {
  const inWords = text => capital(text.replaceAll('relative', fellow(kin)).replaceAll('family', kin));
  const detail = reason => [reason.people.length > 0 && [': ', names(reason.people)], reason.days_ago > 0 && h('span.quiet', ` · ${count(reason.days_ago, 'day')} before`)];
  return card('Before the day’s tests', null,
    h('p', 'Their probability was ', h('strong', percent(probability)), `, against ${percent(mean)} for the average person.`),
    reasons.length > 0 && paged(reasons, 6, rows => table([
      ['Because of', reason => [inWords(reason.text), detail(reason)]],
      ['Adds', reason => percent(reason.probability), 'number'],
    ], rows)));
}

// odds words the logarithm of a likelihood ratio.
function odds(weight) {
  const factor = Math.exp(Math.abs(weight));
  return `${factor < 1e6 ? significant(factor) : 'over 1,000,000'}×\u00a0${weight < 0 ? 'lower' : 'higher'}`;
}

const othersShown = 5;

function testsCard({tests, family, kin}, names) {
  const some = others => [names(others.slice(0, othersShown)), others.length > othersShown && ` and ${others.length - othersShown} more`];
  const company = ({result, size, others}) => result === 'positive' && size > 1 && (others.length ? h('details', h('summary', 'Also explained by others'), some(others)) : 'Nobody else in it is positive or in doubt');
  return card('The day’s tests', null,
    !tests.length ? h('p', 'They were in no test that day.') : table([
      ['Test', test => test.pool ? [`Pool ${test.pool}`, h('span.quiet', ` · ${people(test.size)}`), h('div', h('small.quiet', company(test)))] : [test.test === 'antigen' ? 'Antigen test' : 'Own PCR test', test.ran && h('span.quiet', ` · run on ${day(test.ran)}`)]],
      ['Result', test => [badge(test.result), test.ct > 0 && h('span.quiet', ` Ct ${test.ct.toFixed(1)}`)]],
    ], tests),
    family?.flagged.length > 0 && h('details', h('summary', `Calls among their ${count(family.relatives, fellow(kin))}`), h('p', 'Positive or in doubt: ', some(family.flagged), '.')));
}

function weightsCard({tests, evidence, adjustment, call}) {
  return evidence != null && call !== 'untested' && card('What each test adds', null,
    table([
      ['Test', test => test.pool ? `Pool ${test.pool}` : test.test === 'antigen' ? 'Antigen test' : 'Own PCR test'],
      ['Odds of infection', test => test.weight == null ? '—' : odds(test.weight), 'number'],
    ], tests),
    h('p', 'Together the tests make the odds ', h('strong', odds(evidence)), '.', Math.abs(adjustment) >= 0.05 && ` The results of everybody else make the odds ${odds(adjustment)}.`));
}

function recordCard(revisions) {
  return card('The record', null, revisions.toReversed().map(r => h('div',
    h('p', h('strong', r.revision ? `Revision ${r.revision} ` : capital(r.type)), r.call && badge(r.call),
      h('span.quiet', r.probability != null && ` ${percent(r.probability)}`, ` · ${moment(r.time)}`)),
    r.reason && h('p', sentence(r.reason)),
    r.causes.map(cause => h('p.quiet', `Because of event ${cause.event}: ${cause.text}.`)))));
}

const thresholds = settings => [[settings.positive_threshold, 'positive'], [settings.retest_threshold, 'retest']];

function historyCard(cohort, {person, settings}, last) {
  const load = span => glance(`${cohortPath(cohort)}/history`, {person, ...span});
  return periodCard('Over the days', last, load, ({rounds}) => [
    chart({title: 'Probability', points: byDate(rounds, round => round.probability), format: share, top: 1, guides: thresholds(settings)}),
    asTable([
      ['Round', round => h('a', {href: personLink(cohort, round.date, person)}, day(round.date))],
      ['Call', round => badge(round.call)],
      ['Probability', round => percent(round.probability), 'number'],
    ], rounds),
  ]);
}

function iterationsCard({prior, iterations, reported, converged, settings}) {
  const points = [{x: 0, y: prior.probability, label: 'Prior'}, ...iterations.map(it => ({x: it.number, y: it.xhat, label: `Iteration ${it.number}`}))];
  return card('While decoding', null,
    chart({title: 'Probability', points, format: share, top: 1, guides: thresholds(settings)}),
    h('p.quiet', `Decoder ${settings.decoder} ${converged ? 'converged' : 'did not converge'}. The call is that of iteration ${reported}.`));
}
