import {get, may} from './api.js';
import {h} from './dom.js';
import {capital, count, day, sentence} from './format.js';
import {link} from './links.js';
import {region} from './live.js';
import {createCohort} from './settings.js';
import {badge, button, heading, notice, stateBadge} from './ui.js';

export function cohortsView() {
  return region(() => get('v1/cohorts'), ({cohorts}) => {
    const create = may('admin') && button('Create a cohort', createCohort, 'primary');
    if (!cohorts.length) return welcome(create);
    return [heading('Cohorts', null, create), h('div.cohorts', cohorts.map(summary))];
  });
}

function summary({name, health, reason, warning, rounds, latest}) {
  const counts = ['failed', 'waiting', 'pending', 'decoded'].filter(state => rounds[state]).map(state => `${count(rounds[state], 'round')} ${state}`);
  return h('section.card',
    h('div.heading', h('h2', h('a', {href: link(name)}, name)), health === 'running' ? latest && stateBadge(latest.state) : badge('failed', capital(health))),
    reason && notice('bad', sentence(reason)),
    warning && notice('warn', sentence(warning)),
    latest ? h('p', `Latest round: ${day(latest.date)}`) : health === 'running' && h('p', 'No rounds yet.'),
    latest?.reason && h('p.quiet', sentence(latest.reason)),
    counts.length > 0 && (rounds.failed ? notice('bad', counts.join(' · ')) : h('p.quiet', counts.join(' · '))));
}

// cohortWarning heads every view of a cohort whose inputs do not reach it.
export function cohortWarning(cohort) {
  const load = async () => (await get('v1/cohorts')).cohorts.find(({name}) => name === cohort)?.warning;
  return region(load, warning => warning && notice('warn', sentence(warning)), {waiting: ''});
}

export const steps = list => h('ol.steps', list.map(([title, ...text]) => h('li', h('strong', title), h('p.quiet', text))));

function welcome(create) {
  return h('section.card.narrow',
    h('h1', 'Welcome to gtpipe'),
    h('p', 'It takes the results of pooled tests and says who is probably infected. There are no cohorts yet.'),
    steps([
      ['Create a cohort', 'A cohort is the people who are tested together, such as a school or a ward.'],
      ['Upload your list of people', 'With their classes or teams, and the names and phone numbers that you need.'],
      ['Start a round', 'gtpipe plans the pools, reads their results, and says whom to send home.'],
    ]),
    h('div.actions', create || h('p', 'Ask someone with an admin token to create one.')),
    h('p.quiet', 'To look around a simulated cohort first, run ', h('code', 'gtpipe demo --serve'), '.'));
}
