import {cohortPath, glance, may, ownPath} from './api.js';
import {steps} from './cohorts.js';
import {h} from './dom.js';
import {count, day, shortDay, today} from './format.js';
import {link, roundLink} from './links.js';
import {region} from './live.js';
import {callsCard} from './people.js';
import {plateCard} from './plate.js';
import {changes, gist} from './revisions.js';
import {roundStatus} from './status.js';
import {trendCard} from './trend.js';
import {card, heading, notice} from './ui.js';

const openShown = 3;

// agenda picks the rounds to show. It holds little, so that the view is seldom drawn anew.
async function agenda(cohort) {
  const {rounds} = await glance(`${cohortPath(cohort)}/rounds`);
  const due = rounds.filter(round => round.date <= today() || round.state !== 'waiting');
  const current = due.at(-1) ?? rounds[0];
  return {
    today: today(),
    current: current?.date,
    called: rounds.findLast(round => round.revision > 0)?.date,
    open: due.filter(round => round !== current && round.revision === 0).map(round => round.date).reverse(),
  };
}

export function todayView(cohort) {
  return region(() => agenda(cohort), ({today, current, called, open}) => {
    if (current === undefined) return begin(cohort);
    const status = date => roundStatus(cohort, date, h('a.button', {href: roundLink(cohort, date)}, 'Open the round'));
    return [
      heading('Today', current < today ? `${day(today)}. Nothing has come in for today yet.` : day(today),
        current < today && may('submit') && h('a.button', {href: link(cohort, 'upload')}, 'Upload files'),
        h('a.button', {href: link(cohort, 'plan')}, 'Plan the next round')),
      status(current),
      open.slice(0, openShown).map(status),
      open.length > openShown && notice('warn', h('a', {href: link(cohort, 'rounds')}, count(open.length - openShown, 'earlier round')), ' also without calls.'),
      h('div.columns',
        h('div', called !== undefined && [revised(cohort), callsCard(cohort, called, called === today ? 'Today’s calls' : `Latest calls: ${shortDay(called)}`, called !== current)]),
        h('div', plateCard(cohort, current), called && trendCard(cohort, called))),
    ];
  });
}

function revised(cohort) {
  return region(() => glance(`${ownPath(cohortPath(cohort))}/revised`), ({revisions, more}) => {
    const latest = revisions.map(outcome => h('details',
      h('summary', h('strong', gist(outcome)), h('span.quiet', ` · ${shortDay(outcome.date)}, revision ${outcome.revision}`)),
      changes(cohort, outcome, 5)));
    return (latest.length > 0 || more) && card('Changed calls', null, latest,
      more && h('p.quiet', 'Only the latest revisions were looked at. Each of the ', h('a', {href: link(cohort, 'rounds')}, 'rounds'), ' lists its own.'));
  }, {waiting: ''});
}

function begin(cohort) {
  return h('section.card.narrow',
    h('h1', 'No rounds yet'),
    steps([
      ['Upload the people', 'A list with the column ', h('code', 'person'), ', and ', h('code', 'family'), ' if you know who lives together. Contacts help too.'],
      ['Plan the pools, or upload your own', 'Your own need the columns ', h('code', 'pool'), ' and ', h('code', 'person'), '.'],
      ['Upload the results', 'An instrument’s export, or the columns ', h('code', 'date'), ', ', h('code', 'pool'), ' and ', h('code', 'result'), '.'],
    ]),
    h('div.actions',
      may('submit') && h('a.button.primary', {href: link(cohort, 'upload')}, 'Upload files'),
      h('a.button', {href: link(cohort, 'plan')}, 'Plan pools')));
}
