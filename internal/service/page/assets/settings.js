import {cohortPath, download, get, may, send} from './api.js';
import {budgetFields, describedBudget, readBudget} from './budget-settings.js';
import {h} from './dom.js';
import {otherParams, prevalenceField, withPrevalence} from './expected.js';
import {cohortName, day, today} from './format.js';
import {link} from './links.js';
import {region} from './live.js';
import {tokensCard} from './tokens.js';
import {ask, button, card, done, facts, field, form, heading, notice, select} from './ui.js';
import {write} from './write.js';

// Each setting is [name, label, hint]. Those that are optional may be left empty, for 0.
const policy = [
  ['isolation_days', 'Days of isolation', 'From the first positive sample to the first day back.'],
  ['exempt_days', 'Days without testing', 'A test can stay positive for weeks. A case goes into no pool for this many days from their first positive sample.'],
];
const limits = [
  ['max_pool_size', 'Most samples in a pool', 'What the lab has validated. Empty leaves it to the planner.'],
  ['max_pools_per_person', 'Most pools for a sample', 'What one tube is enough for.'],
];
const catching = ['catch_ct', 'Weakest sample that must be caught (Ct)', 'When tested alone. A higher Ct takes more tests.'];
const assay = [
  ['ct_cutoff', 'Ct cutoff', 'A pool is positive below this Ct.'],
  ['detection_limit', 'Detection limit', 'The Ct of a single copy.'],
  ['ct_scatter', 'Ct scatter', 'The standard deviation of a pool’s Ct.'],
  ['dilution', 'Dilution', 'How many times a pool dilutes a sample. Empty is the pool’s size.'],
];
const rates = [
  ['positive_threshold', 'Positive from', 'The probability at which a tested person is called positive.'],
  ['retest_threshold', 'Retest from', 'The probability at which they are called for a retest. With Cts, a strong sample counts for more and a weak one for less.'],
  ['false_positive', 'False-positive rate', 'Of one PCR test; 0.001 is 0.1%.'],
  ['false_negative', 'False-negative rate', 'Of one PCR test; 0.02 is 2%.'],
  ['antigen_false_positive', 'Antigen false positives', 'The same for an antigen test.'],
  ['antigen_false_negative', 'Antigen false negatives', '0.3 is 30%.'],
];
const numbers = [...policy, ...limits, catching, ...assay, ...rates];
const optional = ['max_pool_size', 'max_pools_per_person', 'dilution'];

const numberFields = (some, settings) => some.map(([name, label, hint]) => field(label, h('input', {
  name, type: 'number', step: /_days$|^max_/.test(name) ? 1 : 'any', min: name === 'isolation_days' ? 1 : 0,
  required: !optional.includes(name), value: optional.includes(name) ? settings[name] || null : settings[name],
}), hint));

const paramsText = params => Object.entries(params ?? {}).map(pair => pair.join('=')).join(', ');

const zoneField = zone => field('Time zone', select({name: 'time_zone'}, [...new Set(['', zone ?? '', 'UTC', ...Intl.supportedValuesOf('timeZone')])], zone, name => name || 'That of the server'),
  'Its clock says what day it is.');

// described gives each setting's label and value.
const described = settings => [
  ...numbers.map(([name, label]) => [label, settings[name] || (optional.includes(name) ? 'Not set' : '0')]),
  ...describedBudget(settings),
  ['Time zone', settings.time_zone || 'That of the server'],
  ['Own test needed for a case', settings.confirm_cases ? 'Yes' : 'No'],
  ['Negative test needed to be cleared', settings.clear_by_test ? 'Yes' : 'No'],
  ['Asks about unknown parts of a file', settings.strict_files ? 'Yes' : 'No'],
  ['Denoiser', `${settings.denoiser} ${paramsText(settings.params)}`],
  ['Decoder', settings.decoder + (settings.decoder_version ? ` version ${settings.decoder_version}` : '')],
];

// laterChanges says what each change that is dated ahead will alter.
const laterChanges = ({later = [], ...settings}) => later.map(({from, settings: after}, k) => {
  const before = described(later[k - 1]?.settings ?? settings), changed = described(after).filter(([, value], i) => value !== before[i][1]);
  return notice('waiting', h('strong', `Pending from ${day(from)}. `), changed.map(pair => pair.join(': ')).join('; '), '.');
});

function fields(settings, choices) {
  // The denoiser in force stays on offer though its file may be gone.
  const denoisers = [...new Set(['auto', ...choices.denoisers, settings.denoiser])];
  const technical = h('div.fields',
    numberFields([...assay, ...rates], settings),
    field('Denoiser', select({name: 'denoiser'}, denoisers, settings.denoiser), 'The model of who is likely to be infected.'),
    field('Decoder', select({name: 'decoder'}, [...new Set(['auto', ...choices.decoders, settings.decoder])], settings.decoder), 'How the pools’ results are weighed.'),
    field('Decoder’s version', h('input', {name: 'decoder_version', value: settings.decoder_version}), 'Empty keeps the version that the cohort has. Version 2 of levels allows for mishaps at the bench.'),
    field('Denoiser’s parameters', h('input', {name: 'params', value: paramsText(otherParams(settings.params)), placeholder: 'name=value, name=value'}),
      [h('code', 'gtpipe plugin list'), ' names them.']));
  return [
    h('div.fields', prevalenceField(settings.params), numberFields([...policy, ...limits, catching], settings), zoneField(settings.time_zone)),
    h('label.check', h('input', {type: 'checkbox', name: 'confirm_cases', checked: settings.confirm_cases}), 'Nobody is a case until their own test is positive'),
    h('label.check', h('input', {type: 'checkbox', name: 'clear_by_test', checked: settings.clear_by_test}), 'Nobody is negative unless one of their pools, or their own test, was negative (takes more tests)'),
    h('label.check', h('input', {type: 'checkbox', name: 'strict_files', checked: settings.strict_files}), 'Ask about every column, row or sheet of a file that gtpipe does not know'),
    budgetFields(settings),
    h('details', h('summary', 'For the lab: the assay, error rates and the model'), technical),
  ];
}

function read(values) {
  const params = values.params.split(',').filter(text => text.trim()).map(text => {
    const [, name, value] = text.match(/^\s*([^\s=]+)\s*=\s*(\S+)\s*$/) ?? [];
    if (!Number.isFinite(Number(value))) throw new Error(`The parameter “${text.trim()}” is not of the form name=0.5`);
    return [name, Number(value)];
  });
  return {
    denoiser: values.denoiser, decoder: values.decoder, params: withPrevalence(Object.fromEntries(params), values.prevalence), confirm_cases: 'confirm_cases' in values,
    strict_files: 'strict_files' in values, time_zone: values.time_zone,
    clear_by_test: 'clear_by_test' in values, decoder_version: values.decoder_version,
    ...Object.fromEntries(numbers.map(([name]) => [name, Number(values[name])])), ...readBudget(values),
  };
}

export async function createCohort() {
  const choices = await get('page/choices');
  const name = h('input', {name: 'cohort', required: true, maxlength: 64, autocapitalize: 'off', autocomplete: 'off'});
  const body = [
    field('Name', name, 'Letters, digits and spaces, as in North School.'),
    fields({...choices.defaults, strict_files: true, time_zone: Intl.DateTimeFormat().resolvedOptions().timeZone}, choices),
    h('small.quiet', 'All but the name can be changed later.'),
  ];
  ask('Create a cohort', body, 'Create', async values => {
    const cohort = cohortName(values.cohort);
    if (!/^[a-z\d][\w.-]*$/i.test(cohort)) throw new Error('A name can have only the letters A to Z, digits, spaces, dots and hyphens');
    // The same request would replace the settings of a cohort that exists.
    if ((await get('v1/cohorts')).cohorts.some(other => other.name === cohort)) throw new Error(`There is a cohort named ${cohort} already`);
    await send('PUT', cohortPath(cohort), {}, read(values));
    location.hash = link(cohort);
  });
}

export function settingsView(cohort) {
  const load = () => Promise.all([get(cohortPath(cohort)), may('admin') && get('page/choices')]);
  return [
    heading('Settings'),
    card('Cases and the lab', null, region(load, ([settings, choices]) => [laterChanges(settings), choices ? editor(cohort, settings, choices) : facts(described(settings))])),
    tokensCard(cohort),
    may('audit') && card('The log', null,
      h('p', 'It holds every input and decision. A copy serves as a backup, and lets an auditor run ', h('code', 'gtpipe verify'), ' and ', h('code', 'gtpipe replay'), '.'),
      h('div.actions', button('Download the log', () => download(`${cohortPath(cohort)}/log`, {}, `${cohort}.log`)))),
  ];
}

function editor(cohort, settings, choices) {
  const from = field('Apply from', h('input', {name: 'from', type: 'date', value: today()}), 'For the rounds and new cases from this date on. Leave it empty for all, past ones too.');
  return form([fields(settings, choices), h('div.fields', from)], 'Save settings',
    async values => done('The settings are saved', await write(cohort, {method: 'PUT', path: '', query: {from: values.from}, body: {...settings, ...read(values)}})));
}
