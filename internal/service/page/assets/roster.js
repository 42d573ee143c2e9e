import {may} from './api.js';
import {caseBadge} from './cases.js';
import {h} from './dom.js';
import {editPerson} from './edit-person.js';
import {capital, shortDay} from './format.js';
import {memberList} from './members.js';
import {groupsText, personName} from './names.js';
import {phoneLink} from './phone.js';
import {button, heading} from './ui.js';
import {fileButton} from './upload.js';

export function rosterView(cohort) {
  const standing = ({case: c, joined, left}, date) => [
    c && c.state !== 'released' && [caseBadge(c), ' '],
    h('span.quiet', left ? `Gone from ${shortDay(left)}` : joined > date && `Joins on ${shortDay(joined)}`),
  ];
  const columns = ({groups, date}) => [
    ['Person', member => [personName(cohort, null, member.person, member.name ?? ''), h('small.quiet.id.narrow-only', groupsText(member.groups))]],
    ...groups.map(name => [capital(name), member => h('span.id', member.groups[name]), 'wide']),
    may('names') && ['Phone', member => member.phone && phoneLink(member.phone), 'wide'],
    ['Consent', member => member.consent === 'no' ? h('strong', 'No') : 'Yes'],
    ['Now', member => standing(member, date)],
  ];
  const add = () => editPerson(cohort);
  return [
    heading('People', 'Open a person to enter a test, change their details or mark them as a leaver.',
      may('submit') && [fileButton(cohort, 'Upload a list', {kind: 'people'}), button('Add a person', add, 'primary')]),
    memberList(cohort, 'members', {filters: [['member', 'Members'], ['joining', 'Yet to join'], ['left', 'Left'], ['', 'Everyone']], columns, empty: 'Nobody is on this list.'}),
  ];
}
