import {glance, may, roundPath, send} from './api.js';
import {h} from './dom.js';
import {capital, count, moment, number, roundName, sentence} from './format.js';
import {link} from './links.js';
import {region} from './live.js';
import {ask, button, done, stateBadge, warnings} from './ui.js';

const idsShown = 12;

const some = ids => ids.slice(0, idsShown).join(', ') + (ids.length > idsShown ? ` and ${number(ids.length - idsShown)} more` : '');

// roundStatus says where a round stands, and offers what moves it on.
export function roundStatus(cohort, date, ...otherActions) {
  return region(() => glance(roundPath(cohort, date)), round => {
    const [title, detail, actions] = states[round.state](cohort, round);
    return [
      h('section.card.status',
        h('div', h('div.title', stateBadge(round.state), h('h2', title)), detail),
        h('div.actions', may('submit') && actions, otherActions)),
      warnings(remarks(round)),
    ];
  });
}

function remarks({pools, stray, outcome}) {
  return [
    ...pools && stray.length ? [`Results for pools that this round does not have are left out: ${some(stray)}`] : [],
    ...(outcome?.warnings ?? []).map(warning => warning.text),
  ];
}

const upload = (cohort, label) => h('a.button.primary', {href: link(cohort, 'upload')}, label);

// Each state gives a title, details, and the actions of someone who may submit.
const states = {
  waiting(cohort, round) {
    const {date, pools, missing} = round;
    if (!pools) return [`${capital(roundName(date))} needs its pools`, h('p.quiet', 'gtpipe does not know yet who was in which pool.'), upload(cohort, 'Upload pools')];
    return [
      `${capital(roundName(date))} is waiting for ${number(missing.length)} of ${count(pools, 'pool')}`,
      [
        h('progress', {max: pools, value: pools - missing.length, 'aria-label': 'Pools with a result'}),
        missing.length < pools && h('p.quiet', `No result yet for ${some(missing)}.`),
      ],
      [upload(cohort, 'Upload results'), missing.length < pools && button('Decode without them', () => close(cohort, round))],
    ];
  },
  pending: (_, {date, reason, revision}) => [
    `${capital(roundName(date))} ${reason ? 'cannot be decoded for now' : 'is being decoded'}`,
    h('p.quiet', reason && sentence(reason), revision > 0 && ' Its calls may be about to change.'),
  ],
  failed: (cohort, {date, reason}) => [
    `${capital(roundName(date))} failed, and has no calls`,
    h('p', sentence(reason)),
    button('Try again', async () => done('The round is being decoded again', await send('POST', `${roundPath(cohort, date)}/retry`)), 'primary'),
  ],
  decoded: (_, {date, outcome}) => [
    `${capital(roundName(date))} has ${count(outcome.counts.positive, 'positive')} and ${count(outcome.counts.retest, 'retest')}`,
    h('p.quiet', `From ${count(outcome.counts.tests, 'test')}. Revision ${outcome.revision}, ${moment(outcome.time)}.`),
  ],
};

function close(cohort, {date, missing}) {
  const text = `${count(missing.length, 'pool')} will be left out, so more people may need a retest or go untested. Results that come later give a revision.`;
  ask(`Decode ${roundName(date)} now?`, h('p', text), 'Decode now',
    async () => done('The round is closed', await send('POST', `${roundPath(cohort, date)}/close`)));
}
