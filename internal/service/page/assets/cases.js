import {evidence, excuses, overrule} from './actions.js';
import {may} from './api.js';
import {h} from './dom.js';
import {day, shortDay, weekday} from './format.js';
import {link} from './links.js';
import {memberList} from './members.js';
import {memberCell} from './names.js';
import {badge, button, dayPicker, heading, unseen} from './ui.js';

const states = {'isolating': ['positive', 'Isolating'], 'awaiting-retest': ['retest', 'Awaiting retest'], 'released': ['good', 'Released']};

export const caseBadge = c => badge(...states[c.state]);

export const caseDates = c => c.state === 'awaiting-retest' ? `Sample of ${shortDay(c.sample)}`
  : c.since && [`${c.state === 'isolating' ? 'Since' : 'A case on'} ${shortDay(c.since)}, `, h('span.whole', `${c.state === 'isolating' ? 'back on' : 'back from'} ${weekday(c.until)}`)];

// caseGrounds says what a case rests on.
export const caseGrounds = c => [
  evidence[c.evidence],
  c.own_test && c.own_test !== c.evidence && `, confirmed by ${c.own_test === 'pcr' ? 'their own PCR' : 'an antigen'} test`,
  c.state === 'released' && c.sample >= c.until && `; still positive on ${shortDay(c.sample)}`,
  c.state === 'isolating' && c.earlier && !c.overruled_by && `. They were a case on ${shortDay(c.earlier)} too, and a test can stay positive for weeks: overrule this if their doctor agrees`,
  c.overruled_by && `; overruled${c.overruled_by === 'local' ? '' : ` by ${c.overruled_by}`}: ${c.reason}`,
];

// undoneText says why someone is no longer a case, and what follows.
export const undoneText = u => [`They were positive on ${shortDay(u.sample)}, but ${u.cause}. `, h('strong', u.awaits_retest ? 'They are not cleared, and need a retest.'
  : u.excuse ? `That sample is not cleared, but no retest is due. ${excuses[u.excuse]}. They need not stay at home, unless you overrule.` : 'Tell them. If they are at home, they may come back.')];

export function casesView(cohort, date) {
  const columns = listing => [
    ['Person', member => memberCell(cohort, member)],
    ['State', ({case: c}) => [caseBadge(c), h('div', h('small', caseDates(c)))]],
    ['Evidence', ({case: c}) => h('span.id', caseGrounds(c)), 'wide'],
    may('submit') && [unseen('Decision'), member => button(['Overrule', unseen(` for ${member.person}`)], () => overrule(cohort, member, listing.date), 'small.plain'), 'number'],
  ];
  const filters = [['', 'All'], ['isolating', 'Isolating'], ['awaiting-retest', 'Awaiting retest'], ['released', 'Released']];
  return [
    heading('Cases', date ? `As of ${day(date)}` : 'Who is isolating, who awaits a retest, and who is back', dayPicker(date, chosen => link(cohort, 'cases', chosen))),
    memberList(cohort, 'cases', {date, filters, columns, empty: 'Nobody is on this list.'}),
  ];
}
