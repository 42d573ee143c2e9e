// The parts of a person's view that outlast a round.
import {addNote, disputed, erase, overrule, testOf} from './actions.js';
import {cohortPath, glance, may} from './api.js';
import {caseBadge, caseDates, caseGrounds, undoneText} from './cases.js';
import {h} from './dom.js';
import {editPerson} from './edit-person.js';
import {capital, moment, shortDay, today} from './format.js';
import {region} from './live.js';
import {aboutDay} from './members.js';
import {familyName, forgetNames, groupsText, standIns} from './names.js';
import {phoneLink} from './phone.js';
import {periodCard} from './trend.js';
import {button, heading, notice, paged, table} from './ui.js';

export function profile(cohort, person) {
  return region(() => aboutDay(cohort, 'profile', null, {search: person}), member => {
    const {date, case: c, undone, name} = member;
    const details = [name && person, groupsText(member.groups), member.family && familyName(member) === 'family' && `family ${member.family}`, member.phone && phoneLink(member.phone), member.consent === 'no' && 'no consent to testing',
      member.joined && `joined ${shortDay(member.joined)}`, member.left && `gone from ${shortDay(member.left)}`, member.erased && 'name erased'];
    return [
      heading(h('span.id', name || person), h('span.id', details.filter(Boolean).map((detail, i) => [i > 0 && ' · ', detail])),
        may('submit') && [button('Enter a test', () => testOf(cohort, member, date), 'primary'), button('Overrule', () => overrule(cohort, member, date)),
          button('Add a note', () => addNote(cohort, member, date)), button('Change details', () => editPerson(cohort, member))],
        may('admin') && (name || member.phone) && button('Erase name', () => erase(cohort, member, forgetNames))),
      undone && !undone.told && notice('bad', h('strong', 'No longer a case. '), undoneText(undone)),
      c && h('section.card', h('div.title', caseBadge(c), h('h2', caseDates(c))), h('p.quiet.id', caseGrounds(c)), c.disputed && notice('warn', disputed)),
    ];
  });
}

const standIn = new RegExp(` in family "(.+)",(?= in (.+, )?(${standIns.join('|')}) \\1(,|$))`);

// inWords writes a step's dates and families as the rest of the page does.
const inWords = text => capital(text.replace(standIn, ',').replace(/\b\d{4}-\d\d-\d\d\b/g, date => Date.parse(date) ? shortDay(date) : date));

export function timelineCard(cohort, person, last, daily) {
  const view = {offset: 0}, load = ({from}) => glance(`${cohortPath(cohort)}/timeline`, {person, from});
  const origin = ({time, actor, source, reason}) => [
    reason && h('div.id', `“${reason}”`),
    h('div', h('small.quiet.id', [moment(time), actor === 'local' ? 'anonymous' : actor ?? 'gtpipe', source].filter(Boolean).join(' · '))),
  ];
  return periodCard('What happened', last || today(), load, ({steps}) => !steps.length ? h('p.empty', 'Nothing in this period.') : paged(steps.toReversed(), 12, rows => table([
    ['Day', step => step.date && shortDay(step.date), 'whole'],
    ['What, newest entry first', step => [h('span.id', inWords(step.text)), origin(step)]],
  ], rows), view), {whole: true, days: daily ? '7' : '28'});
}
