// What a coordinator enters about one person.
import {cohortPath, enter, glance, ownPath, send} from './api.js';
import {h} from './dom.js';
import {addDays, shortDay, today} from './format.js';
import {ask, choice, dateField, done, field, reasonField, resultChoice} from './ui.js';

export const act = (cohort, action, people, date, more) => send('POST', `${cohortPath(cohort)}/actions`, {}, {action, people, date, ...more});

export const evidence = {
  'pools': 'Pooled test', 'pcr': 'Own PCR test', 'antigen': 'Antigen test', 'coordinator': 'Coordinator’s decision',
  'retest-call': 'The pools left it open', 'unconfirmed-call': 'Positive in the pools, to be confirmed',
};

// enterTest asks for an individual result. round is the date of the sample that it may be a retest of.
export function enterTest(cohort, {person, name}, date, round) {
  const of = round && choice('Which sample', 'of', [['round', `The tube of ${shortDay(round)}`], ['new', 'A new sample']], 'round');
  const type = choice('Type of test', 'test', [['pcr', 'PCR'], ['antigen', 'Antigen (rapid or home test)']], round ? 'pcr' : null);
  ask(`Test result of ${name || person}`, [
    resultChoice('Result'), type, of,
    h('div.fields', dateField('Day of the test', 'date', date), field('Ct, if the lab gave one', h('input', {name: 'ct', type: 'number', min: 1, max: 60, step: 'any'}))),
  ], 'Save result', async ({of, ...values}) => {
    const sampled = of === 'round' ? round : values.date;
    const receipt = await enter(cohort, 'status', [{...values, person, sample_date: sampled}], {name: `${values.result} ${values.test} test of ${person}`});
    done('The result is saved', receipt);
  });
}

// testOf is enterTest for someone who may await a retest.
export const testOf = (cohort, member, date) => enterTest(cohort, member, date, member.case?.state === 'awaiting-retest' && member.case.sample);

// overrule offers what fits a person's state.
export function overrule(cohort, {person, name, case: c}, date) {
  const options = {
    'isolating': [['release', 'Release early'], ['isolate', 'Change the day back'], ['dismiss', 'Not a case']],
    'awaiting-retest': [['isolate', 'Isolate now'], ['dismiss', 'No retest needed']],
    'released': [['isolate', 'Isolate'], ['dismiss', 'Was not a case']],
  }[c?.state] ?? [['isolate', 'Isolate']];
  const until = field('First day back', h('input', {name: 'until', type: 'date', min: addDays(date, 1), value: c?.state === 'isolating' && c.until}), 'Leave it empty to follow the policy.');
  const decision = choice('Decision', 'action', options, options[0][0]);
  const offer = action => { until.hidden = until.control.disabled = action !== 'isolate'; };
  decision.addEventListener('change', ({target}) => offer(target.value));
  offer(options[0][0]);
  ask(`Overrule for ${name || person}`, [decision, h('div.fields', dateField('From', 'date', date), until), reasonField()], 'Save decision',
    async ({action, date, ...more}) => done('The decision is saved', await act(cohort, action, [person], date, more)));
}

export function addNote(cohort, {person, name}, date) {
  ask(`Note about ${name || person}`, reasonField('Note'), 'Save note', async values => done('The note is saved', await act(cohort, 'note', [person], date, values)));
}

// editPerson adds someone, or changes what is known of them. A change is dated so that no earlier list can hide it.
export async function editPerson(cohort, groupNames, known, showNames) {
  const text = (label, name, value, more) => field(label, h('input', {name, value, autocomplete: 'off', ...more}));
  const body = h('div.fields',
    !known && text('Id', 'person', null, {required: true}),
    showNames && !known?.erased && [text('Name', 'name', known?.name), text('Phone', 'phone', known?.phone)],
    groupNames.map(name => text(name.charAt(0).toUpperCase() + name.slice(1), `group ${name}`, known?.groups[name])),
    text('Family', 'family', known?.family),
    known ? field('Gone from', h('input', {name: 'left', type: 'date', value: known.left}), 'For a leaver: the first day on which they no longer belong.')
      : dateField('First day', 'joined', today()));
  ask(known ? `Details of ${known.name || known.person}` : 'Add a person', body, 'Save', async values => {
    const row = Object.fromEntries(Object.entries(values).map(([name, value]) => [name.replace(/^group /, ''), value.trim()]));
    const person = known?.person ?? row.person;
    if (!known && (await glance(`${ownPath(cohortPath(cohort))}/profile`, {search: person})).listed) throw new Error(`The id ${person} is taken already`);
    const latest = known && [known.listed_from, today()].sort().at(-1);
    const dates = known ? new Set([row.left && row.left < latest ? row.left : latest, latest]) : [row.joined];
    const receipt = await enter(cohort, 'people', [...dates].map(date => ({date, ...row, person})), {name: known ? `details of ${person}` : `new person ${person}`, group: groupNames});
    done('The details are saved', receipt);
  });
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
