import {cohortPath, download, get, may, send} from './api.js';
import {h} from './dom.js';
import {today} from './format.js';
import {link} from './links.js';
import {region} from './live.js';
import {ask, button, card, done, facts, field, form, heading, select} from './ui.js';

const numbers = [
  ['positive_threshold', 'Positive from', 'The probability at which a tested person is called positive.'],
  ['retest_threshold', 'Retest from', 'The probability at which they are called for a retest.'],
  ['false_positive', 'False-positive rate', 'Of one test; 0.001 is 0.1%.'],
  ['false_negative', 'False-negative rate', 'Of one test; 0.02 is 2%.'],
  ['ct_cutoff', 'Ct cutoff', 'A pool is positive below this Ct.'],
];

const paramsText = params => Object.entries(params ?? {}).map(pair => pair.join('=')).join(', ');

function fields(settings, choices) {
  // The denoiser in force stays on offer though its file may be gone.
  const denoisers = [...new Set([...choices.denoisers, settings.denoiser])];
  return h('div.fields',
    numbers.map(([name, label, hint]) => field(label, h('input', {name, type: 'number', step: 'any', min: 0, required: true, value: settings[name]}), hint)),
    field('Denoiser', select({name: 'denoiser'}, denoisers, settings.denoiser), 'The model of who is likely to be infected.'),
    field('Decoder', select({name: 'decoder'}, choices.decoders, settings.decoder), 'How the pools’ results are weighed.'),
    field('Denoiser’s parameters', h('input', {name: 'params', value: paramsText(settings.params), placeholder: 'name=value, name=value'}),
      [h('code', 'gtpipe plugin list'), ' names them.']));
}

function read(values) {
  const params = values.params.split(',').filter(text => text.trim()).map(text => {
    const [, name, value] = text.match(/^\s*([^\s=]+)\s*=\s*(\S+)\s*$/) ?? [];
    if (!Number.isFinite(Number(value))) throw new Error(`The parameter “${text.trim()}” is not of the form name=0.5`);
    return [name, Number(value)];
  });
  return {
    denoiser: values.denoiser, decoder: values.decoder, params: Object.fromEntries(params),
    ...Object.fromEntries(numbers.map(([name]) => [name, Number(values[name])])),
  };
}

export async function createCohort() {
  const choices = await get('page/choices');
  const name = h('input', {name: 'cohort', required: true, maxlength: 64, autocapitalize: 'off', autocomplete: 'off'});
  const body = [
    field('Name', name, 'Letters, digits, “.”, “-” and “_”, as in north-school.'),
    h('details', h('summary', 'Settings, which you can change later'), fields(choices.defaults, choices)),
  ];
  ask('Create a cohort', body, 'Create', async values => {
    const cohort = values.cohort.trim();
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
    card('How rounds are decoded', null, region(load, ([settings, choices]) => choices ? editor(cohort, settings, choices) : facts([
      ...numbers.map(([name, label]) => [label, settings[name]]),
      ['Denoiser', `${settings.denoiser} ${paramsText(settings.params)}`],
      ['Decoder', settings.decoder],
    ]))),
    may('audit') && card('The log', null,
      h('p', 'It holds every input and decision. A copy serves as a backup, and lets an auditor run ', h('code', 'gtpipe verify'), ' and ', h('code', 'gtpipe replay'), '.'),
      h('div.actions', button('Download the log', () => download(`${cohortPath(cohort)}/log`, {}, `${cohort}.log`)))),
  ];
}

function editor(cohort, settings, choices) {
  const from = field('Apply from', h('input', {name: 'from', type: 'date', value: today()}), 'Rounds from this date on are decoded again. Leave it empty for all rounds.');
  return form([fields(settings, choices), h('div.fields', from)], 'Save settings',
    async values => done('The settings are saved', await send('PUT', cohortPath(cohort), {from: values.from}, read(values))));
}
