import {cohortPath, may, ownPath, send} from './api.js';
import {h, put} from './dom.js';
import {personLink} from './links.js';
import {phoneLink} from './phone.js';

// known holds the names that this view has asked for, and wanted the links that wait for theirs.
const known = new Map();
let wanted = [];

export const forgetNames = () => known.clear();

export const called = (person, name) => name ? [h('span.id', name), ' ', h('small.id.quiet', person)] : h('span.id', person);

// personName links to a person, under their name if the token may see it.
export function personName(cohort, date, person, name = known.get(person)) {
  const element = h('a.person', {href: personLink(cohort, date, person)}, called(person, name));
  if (name === undefined && may('names') && wanted.push([person, element]) === 1) queueMicrotask(() => lookUp(cohort));
  return element;
}

async function lookUp(cohort) {
  const asked = wanted;
  wanted = [];
  // Without an answer the ids stay, which is no fault.
  const entries = await send('POST', `${ownPath(cohortPath(cohort))}/names`, {}, asked.map(([person]) => person)).catch(() => []);
  entries.forEach(({name = ''}, i) => {
    const [person, element] = asked[i];
    known.set(person, name);
    put(element, called(person, name));
  });
}

export const groupsText = groups => Object.entries(groups ?? {}).map(pair => pair.join(' ')).join(', ');

// standIns are the groups that are read as the family in a list that has no column for it.
export const standIns = ['class', 'team', 'dorm', 'dormitory', 'department', 'dept'];

// familyName is what a person's family really is.
export const familyName = ({family, groups}) => standIns.find(name => family && family === groups?.[name]) ?? 'family';

// memberCell is a person's link, over their groups and phone number.
export const memberCell = (cohort, {person, name, groups, phone}) => [
  personName(cohort, null, person, name ?? ''),
  phone && [' ', h('small.whole', phoneLink(phone))],
  h('div', h('small.quiet.id', groupsText(groups))),
];
