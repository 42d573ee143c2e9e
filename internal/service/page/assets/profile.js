// The parts of a person's view that outlast a round.
import {addNote, disputed, erase, overrule} from './actions.js';
import {cohortPath, glance, may} from './api.js';
import {changesCard, groundsLine, leadCard, relativesCard} from './case-account.js';
import {h} from './dom.js';
import {editPerson} from './edit-person.js';
import {enterTest} from './enter-test.js';
import {capital, moment, shortDay, today} from './format.js';
import {link} from './links.js';
import {region} from './live.js';
import {aboutDay} from './members.js';
import {familyName, forgetNames, groupsText, standIns} from './names.js';
import {phoneLink} from './phone.js';
import {retractButton} from './retract-action.js';
import {periodCard} from './trend.js';
import {badge, button, heading, notice, paged, table} from './ui.js';

export function profile(cohort, person, loadStanding) {
  return region(() => Promise.all([aboutDay(cohort, 'profile', null, {search: person}), loadStanding()]), ([member, standing]) => {
    const {account, consent} = standing;
    if (!account) {
      return [heading('Nobody has this id'), notice('warn', 'No list, pool or test has the id ', h('strong.id', person), '. Capitals and leading zeros count. ', h('a', {href: link(cohort, 'people')}, 'Search the people'))];
    }
    const {date, case: c, undone, name} = member;
    const details = [name && person, groupsText(member.groups), member.family && familyName(member) === 'family' && `family ${member.family}`, member.phone && phoneLink(member.phone), member.consent === 'no' && 'no consent to testing',
      member.joined && `joined ${shortDay(member.joined)}`, member.left && `gone from ${shortDay(member.left)}`, member.erased && 'name erased'];
    return [
      heading(h('span.id', name || person), h('span.id', details.filter(Boolean).map((detail, i) => [i > 0 && ' · ', detail])),
        may('submit') && [button('Enter a test', () => enterTest(cohort, member, date, c?.state === 'awaiting-retest' && c.sample, 'none'), 'primary'), button('Overrule', () => overrule(cohort, member, date)),
          button('Add a note', () => addNote(cohort, member, date)), button('Change details', () => editPerson(cohort, member))],
        may('admin') && (name || member.phone) && button('Erase name', () => erase(cohort, member, forgetNames))),
      leadCard(cohort, account, consent),
      undone && !undone.told && notice('bad', h('strong', 'No longer a case. '), 'They have not been told yet: tell them, and tick it off on Today.'),
      c?.disputed && notice('warn', disputed),
      groundsLine(account),
      relativesCard(cohort, standing, familyName(member)),
      changesCard(account),
    ];
  });
}

const standIn = new RegExp(` in family "(.+)",(?= in (.+, )?(${standIns.join('|')}) \\1(,|$))`);

// inWords writes a step's dates and families as the rest of the page does.
const inWords = text => capital(text.replace(standIn, ',').replace(/\b\d{4}-\d\d-\d\d\b/g, date => Date.parse(date) ? shortDay(date) : date));

export function timelineCard(cohort, person, last, daily) {
  const view = {offset: 0}, load = ({from}) => glance(`${cohortPath(cohort)}/timeline`, {person, from});
  const origin = ({event, time, actor, source, reason, action, case: change}) => change !== 'ended' && [
    reason && h('div.id', `“${reason}”`),
    h('div', h('small.quiet.id', [moment(time), actor === 'local' ? 'anonymous' : actor ?? 'gtpipe', source, action && `event ${event}`].filter(Boolean).join(' · '))),
  ];
  const words = step => h(step.retracted ? 's.id' : 'span.id', inWords(step.text));
  const what = step => step.type === 'contacts' ? h('details', h('summary', 'Contacts'), words(step)) : [step.date > today() && [badge('waiting', 'Pending'), ' '], words(step)];
  return periodCard('What happened', last || today(), load, ({steps}) => !steps.length ? h('p.empty', 'Nothing in this period.') : paged(steps.toReversed(), 12, rows => table([
    ['Day', step => step.date && shortDay(step.date), 'whole'],
    ['What, newest entry first', step => h('div', what(step), origin(step), step.action && step.action !== 'erased' && !step.retracted && retractButton(cohort, step.event, inWords(step.text)))],
  ], rows), view), {whole: true, days: daily ? '7' : '28'});
}
