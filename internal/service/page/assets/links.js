import {h} from './dom.js';

// link gives the address of a cohort's view. Ids stay in the fragment, which is never sent.
export const link = (...parts) => '#/' + parts.map(encodeURIComponent).join('/');

export const roundLink = (cohort, date) => link(cohort, 'rounds', date || 'undated');

export const personLink = (cohort, date, person) => link(cohort, 'rounds', date || 'undated', person);

export const personName = (cohort, date, person) => h('a.id', {href: personLink(cohort, date, person)}, person);

// here returns the parts that link was given for the present address.
export const here = () => location.hash.slice(2).split('/').filter(Boolean).map(decodeURIComponent);
