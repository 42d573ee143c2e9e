// link gives the address of a cohort's view. Ids stay in the fragment, which is never sent.
export const link = (...parts) => '#/' + parts.map(encodeURIComponent).join('/');

// roundLink leads to one step of a round, or else to the one that is due.
export const roundLink = (cohort, date, step) => step ? link(cohort, 'round', date || 'undated', step) : link(cohort, 'rounds', date || 'undated');

// personLink leads to a person with their call in a round, or without a date in the latest.
export const personLink = (cohort, date, person) => date == null ? link(cohort, 'people', person) : link(cohort, 'rounds', date || 'undated', person);

// here returns the parts that link was given for the present address.
export const here = () => location.hash.slice(2).split('/').filter(Boolean).map(decodeURIComponent);
