// What a coordinator enters about one person.
import {cohortPath, send} from './api.js';
import {h} from './dom.js';
import {enterTest} from './enter-test.js';
import {addDays} from './format.js';
import {ask, choice, done, field, reasonField} from './ui.js';
import {write} from './write.js';

export const act = (cohort, action, people, date, more) => write(cohort, {path: '/actions', body: {action, people, date, ...more}});

export const evidence = {
  'pools': 'Pooled test', 'pcr': 'Own PCR test', 'antigen': 'Antigen test', 'coordinator': 'Coordinator’s decision',
  'retest-call': 'The pools left it open', 'unconfirmed-call': 'Positive in the pools, to be confirmed',
  'invalid-pools': 'Their pools gave no valid result', 'invalid-test': 'Their own test was invalid',
};

export const disputed = 'Their own test and the pools disagree. Check that the result is theirs, and test a new sample.';

// excuses say why no retest is due from someone whom a round has, or had, in doubt.
export const excuses = {
  'case': 'They are a case already', 'tested-since': 'They have been tested since', 'dismissed': 'The coordinator decided against a retest',
  'lapsed': 'An isolation would be over by now', 'untested': 'Their sample was not tested',
  'positive': 'Other results have shown them to be positive', 'negative': 'Other results have cleared them',
};

// testOf is enterTest for someone who may await a retest.
export const testOf = (cohort, {person, case: c}, date) =>
  enterTest(cohort, {person}, date, c?.state === 'awaiting-retest' && c.sample, c?.disputed && c.state === 'awaiting-retest' ? 'new' : 'round');

// mostDaysOff keeps a mistyped year out of a decision.
const mostDaysOff = 90;

// overrule offers what fits a person's state.
export function overrule(cohort, {person, name, case: c}, date) {
  const options = {
    'isolating': [['release', 'Release early'], ['isolate', 'Change the day back'], ['dismiss', 'Not a case']],
    'awaiting-retest': [['isolate', 'Isolate now'], ['dismiss', 'No retest needed']],
    'released': [['isolate', 'Isolate'], ['dismiss', 'Was not a case']],
  }[c?.state] ?? [['isolate', 'Isolate']];
  const until = field('First day back', h('input', {name: 'until', type: 'date', min: addDays(date, 1), max: addDays(date, mostDaysOff), value: c?.state === 'isolating' && c.until}), 'Leave it empty to follow the policy.');
  const from = field('From', h('input', {name: 'date', type: 'date', required: true, value: date, min: addDays(date, -mostDaysOff), max: addDays(date, mostDaysOff)}));
  const decision = choice('Decision', 'action', options, options[0][0]);
  const offer = action => { until.hidden = until.control.disabled = action !== 'isolate'; };
  decision.addEventListener('change', ({target}) => offer(target.value));
  offer(options[0][0]);
  ask(`Overrule for ${name || person}`, [decision, h('div.fields', from, until), reasonField()], 'Save decision',
    async ({action, date, ...more}) => done('The decision is saved', await act(cohort, action, [person], date, more)));
}

export function addNote(cohort, {person, name}, date) {
  ask(`Note about ${name || person}`, reasonField('Note'), 'Save note', async values => done('The note is saved', await act(cohort, 'note', [person], date, values)));
}

export function erase(cohort, {person, name}, then) {
  ask(`Erase the name of ${name || person}?`, [
    h('p', `Their name and phone number go for good, and later lists will not bring them back. Their tests stay in the log, under the id ${person}.`),
    reasonField(),
  ], 'Erase for good', async ({reason}) => {
    done('The name is erased', await send('POST', `${cohortPath(cohort)}/erase`, {person, reason}));
    then();
  });
}
