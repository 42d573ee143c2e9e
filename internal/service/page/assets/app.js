import {identify, may, signedIn, signOut} from './api.js';
import {casesView} from './cases.js';
import {cohortsView, cohortWarning} from './cohorts.js';
import {h, put} from './dom.js';
import {cohortTitle, sentence} from './format.js';
import {here, link} from './links.js';
import {watch} from './live.js';
import {learnToday} from './members.js';
import {namesWarning} from './name-changes.js';
import {forgetNames} from './names.js';
import {personView} from './person.js';
import {qualityView} from './quality.js';
import {reportView} from './report.js';
import {rosterView} from './roster.js';
import {roundView, roundsView} from './round.js';
import {settingsView} from './settings.js';
import {signInView, withoutReadView} from './signin.js';
import {todayView, undoneWarning} from './today.js';
import {heading, notice, unprinted} from './ui.js';
import {takeFiles, uploadView} from './upload.js';

const keyOf = date => date === 'undated' ? '' : date;

function roundsOrBelow(cohort, date, person) {
  if (date === undefined) return roundsView(cohort);
  return person === undefined ? roundView(cohort, keyOf(date)) : personView(cohort, keyOf(date), person);
}

const tabs = [
  {path: 'today', label: 'Today', role: 'read', view: todayView},
  {path: 'rounds', label: 'Rounds', role: 'read', view: roundsOrBelow},
  {path: 'round', under: 'rounds', label: 'Round', role: 'read', view: (cohort, date, step) => roundView(cohort, keyOf(date), step)},
  {path: 'people', label: 'People', role: 'read', view: (cohort, person) => person === undefined ? rosterView(cohort) : personView(cohort, null, person)},
  {path: 'cases', label: 'Cases', role: 'read', view: casesView},
  {path: 'report', label: 'Report', role: 'read', view: reportView},
  {path: 'quality', label: 'Quality', role: 'read', view: qualityView},
  {path: 'upload', label: 'Upload', role: 'lab', view: uploadView},
  {path: 'upload', label: 'Uploads', role: 'read', view: uploadView},
  {path: 'plan', under: 'rounds', label: 'Plan', role: 'read', view: (cohort, date) => date ? roundView(cohort, date, 'plan') : roundsView(cohort)},
  {path: 'settings', label: 'Settings', role: 'read', view: settingsView},
];

// ownTabs returns, for each path, the first tab that the token may use.
const ownTabs = () => tabs.filter(tab => tab === tabs.find(other => other.path === tab.path && may(other.role)));

const main = document.getElementById('main');
let leaving = new AbortController();

function drawTop(token, cohort, current) {
  put(document.getElementById('top'),
    h('a.brand', {href: '#/', 'aria-label': 'gtpipe: all cohorts'}, h('img', {src: new URL('icon.svg', import.meta.url), alt: ''}), 'gtpipe'),
    cohort && [
      h('strong.cohort', cohortTitle(cohort)),
      h('nav', {'aria-label': 'Cohort'}, ownTabs().filter(tab => !tab.under).map(tab =>
        h('a', {href: link(cohort, tab.path), 'aria-current': tab.path === (current?.under ?? current?.path) && 'page'}, tab.label))),
    ],
    token && signedIn() && h('div.account', h('span.quiet', token.name), h('button', {type: 'button', onclick: signOut}, 'Sign out')));
}

// prepare returns the function that draws the view at the present address.
async function prepare(stop) {
  const token = await identify();
  if (!token) return drawTop(), () => signInView(show);
  const [cohort, path, ...rest] = here();
  const tab = ownTabs().find(tab => !path || tab.path === path);
  drawTop(token, cohort, tab);
  document.title = cohort && tab ? `${tab.label} · ${cohort} · gtpipe` : 'gtpipe';
  await Promise.all([learnToday(cohort), may('read') && watch(cohort, stop)]);
  if (!cohort) return may('read') ? cohortsView : withoutReadView;
  if (!tab) throw new Error('There is no such view, or this token may not see it');
  return () => [may('read') && [cohortWarning(cohort), may('names') && namesWarning(cohort), tab.path !== 'today' && undoneWarning(cohort)].filter(Boolean).map(unprinted), tab.view(cohort, ...rest)];
}

async function show() {
  leaving.abort();
  const {signal} = leaving = new AbortController();
  for (const dialog of document.querySelectorAll('dialog:not(.remarks)')) dialog.close();
  put(document.getElementById('toast'));
  forgetNames();
  main.ariaBusy = 'true';
  const view = await prepare(signal).catch(error => () =>
    [heading('This cannot be shown'), notice('bad', sentence(error.message)), h('p', h('a', {href: '#/'}, 'All cohorts'))]);
  if (signal.aborted) return;
  put(main, view());
  main.ariaBusy = null;
  scrollTo(0, 0);
  (main.querySelector('[autofocus]') ?? main).focus({preventScroll: true});
}

// A file may be dropped on any view of a cohort. Elsewhere the browser would leave the page to show it.
const takesFiles = () => document.querySelector('#top nav') !== null && may('lab');
addEventListener('dragover', event => {
  if (!event.dataTransfer.types.includes('Files') || event.target.type === 'file') return;
  event.preventDefault();
  event.dataTransfer.dropEffect = takesFiles() ? 'copy' : 'none';
  document.body.classList.toggle('dropping', takesFiles());
});
addEventListener('dragleave', () => document.body.classList.remove('dropping'));
addEventListener('drop', event => {
  document.body.classList.remove('dropping');
  if (!event.dataTransfer.files.length || event.target.type === 'file') return;
  event.preventDefault();
  const [cohort, path, date] = here();
  if (takesFiles()) takeFiles(cohort, event.dataTransfer.files, path?.startsWith('round') && date ? {date: keyOf(date)} : {});
});

document.getElementById('skip').addEventListener('click', () => main.focus());
addEventListener('hashchange', show);
show();
