import {glance, ownPath, roundPath} from './api.js';
import {h} from './dom.js';
import {capital, count, moment, number, percent, sentence} from './format.js';
import {region} from './live.js';
import {personName} from './names.js';
import {badge, card, paged, table} from './ui.js';

const urgency = ['positive', 'retest', 'untested', 'negative'];

// A call that was positive matters as much as one that has become so: someone was sent home.
const weight = ({before, after}) => after === 'positive' ? 0 : before === 'positive' ? 1 : 1 + urgency.indexOf(after);

// gist counts a revision's changes by what they ask of the operator.
export function gist({changes}) {
  const kinds = ['now positive', 'no longer positive', 'now retest', 'now untested', 'now negative'];
  return kinds.map((kind, rank) => [changes.filter(change => weight(change) === rank).length, kind])
    .filter(([n]) => n).map(([n, kind]) => `${number(n)} ${kind}`).join(', ');
}

export function changes(cohort, outcome, perPage, after = 'Became') {
  const call = (name, probability) => [badge(name), probability != null && h('span.quiet.wide', ' ', percent(probability))];
  return paged(outcome.changes.toSorted((a, b) => weight(a) - weight(b)), perPage, rows => table([
    ['Person', row => personName(cohort, outcome.date, row.person)],
    ['Was', row => call(row.before, row.probability_before)],
    [after, row => call(row.after, row.probability_after)],
  ], rows));
}

export function revisionsCard(cohort, date) {
  const entry = (outcome, i) => {
    const when = h('span.quiet', ` · ${moment(outcome.time)}`);
    if (outcome.type !== 'decision') return h('div', h('p', h('strong', capital(outcome.type)), when), h('p', sentence(outcome.reason)));
    const title = [h('strong', `Revision ${outcome.revision}`), outcome.revision > 1 && ` changed ${count(outcome.changes.length, 'call')}`, when];
    return outcome.changes.length ? h('details', {open: i === 0}, h('summary', title), changes(cohort, outcome, 10)) : h('p', title);
  };
  return region(() => glance(`${ownPath(roundPath(cohort, date))}/outcomes`),
    outcomes => outcomes.length > 0 && card('Revisions', null, h('p.quiet', 'The round is worked out again after each retest or correction.'), outcomes.map(entry)), {waiting: ''});
}
