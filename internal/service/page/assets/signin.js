import {may, signIn} from './api.js';
import {h} from './dom.js';
import {cohortName} from './format.js';
import {link} from './links.js';
import {field, form} from './ui.js';

const panel = (title, ...body) => h('section.card.narrow', h('h1', title), body);

export function signInView(signedIn) {
  const secret = h('input', {name: 'secret', type: 'password', required: true, autofocus: true, autocomplete: 'current-password'});
  return panel('Sign in', form(
    field('Token', secret, 'An admin can make you one, under Settings. It is kept until you close this tab.'),
    'Sign in',
    values => signIn(values.secret.trim()).then(signedIn)));
}

// withoutReadView is for a token that may not even list the cohorts, such as a lab's.
export function withoutReadView() {
  if (!may('lab')) return panel('Nothing to show', h('p', 'This token may only read metrics. The page needs the role read, submit or lab.'));
  return panel('Upload files', form(
    field('Cohort', h('input', {name: 'cohort', required: true, autofocus: true, autocapitalize: 'off'}), 'This token may send files, but sees no cohorts or calls.'),
    'Continue',
    values => { location.hash = link(cohortName(values.cohort), 'upload'); }));
}
