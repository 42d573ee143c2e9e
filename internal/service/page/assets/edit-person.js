// The dialog that adds a person, or changes a person's details.
import {may} from './api.js';
import {h} from './dom.js';
import {capital} from './format.js';
import {aboutDay} from './members.js';
import {familyName, forgetNames} from './names.js';
import {personColumns} from './person-columns.js';
import {ask, choice, dateField, done, field, toast} from './ui.js';
import {enter} from './write.js';

/**
 * What the daemon's profile says of a person.
 * @typedef {object} Profile
 * @property {string} person
 * @property {string} date The cohort's today.
 * @property {boolean} listed
 * @property {string[]} group_names The groups that the cohort has, such as "class".
 * @property {Record<string, string | undefined>} groups
 * @property {string} [family]
 * @property {string} [left]
 * @property {'yes' | 'no'} [consent]
 * @property {string} [name]
 * @property {string} [phone]
 * @property {boolean} [erased]
 */

/** @typedef {Record<string, string>} Row The cells of a list of people, by column. */

/**
 * Asks for a person's details, and saves those that differ as a list of one row, dated today.
 * A list changes only the columns that it has, so a colleague's change of another detail is kept.
 * @param {string} cohort
 * @param {Profile} [known] The person to change. Without it, a person is added.
 */
export async function editPerson(cohort, known) {
  /** @type {Profile} */
  const profile = known ?? await aboutDay(cohort, 'profile', null, {});
  // Where a class stands in for the family, one typed family would end that for everybody.
  const example = known?.listed ? known : (await aboutDay(cohort, 'members', null, {})).people[0];
  const family = example ? familyName(example) : 'family';
  const before = cellsOf(profile);

  /** @type {(label: string, column: string, attributes?: object) => HTMLElement} */
  const text = (label, column, attributes) => field(label, h('input', {name: column, value: before[column], autocomplete: 'off', ...attributes}), null);
  const body = [
    h('div.fields',
      !known && text('Id', 'person', {required: true}),
      may('names') && !profile.erased && [text('Name', 'name'), text('Phone', 'phone', {type: 'tel'})],
      profile.group_names.map(group => text(capital(group), group)),
      family === 'family' && text('Family', 'family'),
      known ? field('Gone from', h('input', {name: 'left', type: 'date', value: before.left}), 'For a leaver: the first day on which they no longer belong.')
        : dateField('First day', 'joined', profile.date)),
    choice('Consent to testing', 'consent', [['yes', 'Yes'], ['no', 'No, leave them out of every plan']], before.consent),
  ];
  ask(known ? `Details of ${known.name || known.person}` : 'Add a person', body, 'Save', async (/** @type {Row} */ typed) => {
    const changed = Object.fromEntries(Object.entries(typed).map(([column, cell]) => [column, cell.trim()])
      .filter(([column, cell]) => cell !== (before[column] ?? '')));
    const person = known?.person ?? changed.person;
    if (!person) throw new Error('Give the person an id');
    if (Object.keys(changed).length === 0) {
      toast('good', 'Nothing was changed');
      return;
    }
    // The date is asked for now, since the view may have been open overnight.
    /** @type {Profile} */
    const now = await aboutDay(cohort, 'profile', null, {search: person});
    if (!known && now.listed) throw new Error(`The id ${person} is taken already`);
    const row = {date: now.date, ...changed, person};
    const receipt = await enter(cohort, 'people', [row], {
      name: known ? `details of ${person}` : `new person ${person}`,
      group: profile.group_names.filter(group => Object.hasOwn(row, group)),
      column: personColumns(Object.keys(row), family),
    });
    forgetNames();
    done('The details are saved', receipt);
  });
}

/**
 * @param {Profile} profile
 * @returns {Record<string, string | undefined>} The person's details, by column.
 */
function cellsOf({groups, name, phone, family, left, consent}) {
  return {...groups, name, phone, family, left, consent: consent ?? 'yes'};
}
