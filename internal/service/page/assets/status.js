import {glance, may, ownPath, roundPath, send} from './api.js';
import {h} from './dom.js';
import {capital, count, moment, number, people, roundName, sentence} from './format.js';
import {roundLink} from './links.js';
import {region} from './live.js';
import {inWords} from './preview.js';
import {ask, badge, button, done, stateBadge, warnings} from './ui.js';
import {fileButton} from './upload.js';
import {wordsOf} from './warnings.js';
import {enter, write} from './write.js';

const idsShown = 12;

const some = ids => ids.slice(0, idsShown).join(', ') + (ids.length > idsShown ? ` and ${number(ids.length - idsShown)} more` : '');

// roundStatus says where a round stands, and offers what moves it on.
export function roundStatus(cohort, date, ...otherActions) {
  const load = async () => {
    const [round, {untested}] = await Promise.all([glance(roundPath(cohort, date)), glance(`${ownPath(roundPath(cohort, date))}/steps`)]);
    return withPlainWarnings(cohort, {...round, untested});
  };
  return region(load, round => {
    const [title, detail, actions] = states[round.state](cohort, round);
    return [
      h('section.card.status',
        h('div', h('div.title', needsLook(round) ? badge('warn', 'Needs a look') : stateBadge(round.state), h('h2', title)), detail),
        h('div.actions', may('submit') && actions, otherActions)),
      warnings(remarks(round)),
    ];
  });
}

// The log has these warnings only in the terminal's words. The page's words come from working them out again.
const reworded = ['contradiction', 'assay'];

async function withPlainWarnings(cohort, round) {
  if (!round.outcome?.warnings?.some(({code}) => reworded.includes(code))) return round;
  const found = await glance(`${roundPath(cohort, round.date)}/warnings`).catch(() => null);
  return found ? {...round, outcome: {...round.outcome, warnings: found.warning_details}} : round;
}

function remarks({pools, stray, outcome}) {
  return [
    ...pools && stray.length ? [`Results for pools that this round does not have are left out: ${some(stray)}`] : [],
    ...(outcome?.warnings ?? []).map(warning => inWords(wordsOf(warning))),
  ];
}

const needsLook = ({state, outcome}) => state === 'decoded' && outcome.warnings.some(({severity}) => severity !== 'info');

// Each state gives a title, details, and the actions of someone who may submit.
const states = {
  waiting(cohort, round) {
    const {date, pools, missing} = round;
    if (!pools) return [`${capital(roundName(date))} needs its pools`, h('p.quiet', 'gtpipe does not know yet who was in which pool.'), h('a.button.primary', {href: roundLink(cohort, date, 'plan')}, 'Plan or upload them')];
    return [
      `${capital(roundName(date))} is waiting for ${number(missing.length)} of ${count(pools, 'pool')}`,
      [
        h('progress', {max: pools, value: pools - missing.length, 'aria-label': 'Pools with a result'}),
        missing.length < pools && h('p.quiet', `No result yet for ${some(missing)}.`),
      ],
      [fileButton(cohort, 'Upload results', {kind: 'results', date}, 'primary'), button(missing.length < pools ? 'The rest are negative' : 'All are negative', () => restNegative(cohort, round)),
        missing.length < pools && button('Go on without them', () => close(cohort, round))],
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
  decoded: (_, {date, outcome, untested}) => [
    `${capital(roundName(date))} found ${number(outcome.counts.positive)} positive and ${number(outcome.counts.retest + untested)} in doubt`,
    h('p.quiet', untested > 0 && `In doubt for lack of a valid result: ${people(untested)}. `, `${number(outcome.counts.negative)} negative. From ${count(outcome.counts.tests, 'test')}. ${outcome.revision > 1 ? 'Updated' : 'Worked out'} ${moment(outcome.time)}.`),
  ],
};

function restNegative(cohort, {date, missing}) {
  ask(`Enter ${count(missing.length, 'pool')} as negative?`, h('p', `Only if the lab has reported them so: ${some(missing)}. Enter positive and invalid pools first, by choosing their wells.`), 'Enter as negative',
    async () => done('The results are saved', await enter(cohort, 'results', missing.map(pool => ({...date && {date}, pool, result: 'negative'})), {name: `${count(missing.length, 'pool')} entered as negative`})));
}

function close(cohort, {date, missing}) {
  const text = `${count(missing.length, 'pool')} will be left out, so more people may need a retest or go untested. Results that come later give a revision.`;
  ask(`Make the calls of ${roundName(date)} now?`, h('p', text), 'Make the calls',
    async () => done('The round is closed', await write(cohort, {path: `/rounds/${date || 'undated'}/close`})));
}
