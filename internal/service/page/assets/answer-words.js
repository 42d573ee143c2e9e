// A coordinator's words for the roles of columns, the meanings of values, and the answers that a cohort keeps.

/** The title of the questions about a file. Reworded messages refer to the title. */
export const questionsTitle = 'How the file is read';

/** The options of an upload that the questions about a file set. */
export const answeredOptions = ['column', 'ignore-column', 'value', 'ignore-row', 'ignore-sheet', 'sheet', 'group'];

/**
 * The roles that most files have, in the order in which they are offered.
 * @type {Record<string, string | undefined>}
 */
const usualRoles = {
  person: 'Person’s id',
  person_a: 'First person’s id',
  person_b: 'Second person’s id',
  pool: 'Pool',
  result: 'Result',
  ct: 'Ct value',
  name: 'Full name',
  first_name: 'First name',
  last_name: 'Last name',
  group: 'Class, bus or other group',
  family: 'Family',
  phone: 'Phone number',
  consent: 'Consent (yes or no)',
  present: 'Present (yes or no)',
  absent: 'Absent (yes or no)',
  state: 'What became of the sample',
  barcode: 'Tube’s barcode',
  test: 'Type of test',
  minutes: 'Minutes together',
  date: 'Date',
};

/** @type {Record<string, string | undefined>} */
const rareRoles = {
  sample_date: 'Date of the sample',
  joined: 'First day',
  left: 'Gone from',
  risk: 'Risk of infection',
  proximity: 'Closeness',
  distance: 'Distance apart',
  time: 'Time of day',
  plate: 'Plate',
  well: 'Well',
  target: 'Gene or target',
  dye: 'Dye',
  task: 'Sample or control',
  call: 'Amplified or not',
  omit: 'Well is left out',
  include: 'Well is included',
};

/** @type {Record<string, string | undefined>} */
const meanings = {
  positive: 'Positive',
  negative: 'Negative',
  invalid: 'Invalid test',
  missing: 'Missing',
  received: 'Sample given',
  rejected: 'Sample rejected',
  pcr: 'PCR test',
  antigen: 'Antigen test',
  yes: 'Yes',
  no: 'No',
  fine: 'Nothing is wrong',
  skip: 'Leave the row out',
};

/** @param {string} role */
export const roleLabel = role => usualRoles[role] ?? rareRoles[role] ?? role;

/** @param {string} meaning */
export const meaningLabel = meaning => meanings[meaning] ?? meaning;

/**
 * @param {string[]} roles
 * @returns {{usual: string[], rare: string[]}} The roles in the order in which they are offered.
 */
export function rankRoles(roles) {
  const usual = Object.keys(usualRoles).filter(role => roles.includes(role));
  return {usual, rare: roles.filter(role => !usual.includes(role))};
}

/**
 * Says what a kept answer does, as in: The column “Tunnus” is read as “Person’s id”.
 * @param {import('./outline.js').Convention} convention
 * @returns {string}
 */
export function describeConvention({option, value}) {
  const [, before = '', after = ''] = value.match(/^(.*?)=(.*)$/s) ?? [];
  switch (option) {
    case 'column':
      if (after === 'none') return `No column is read as “${roleLabel(before)}”`;
      return `${/^\d+$/.test(after) ? `Column ${after}` : `The column “${after}”`} is read as “${roleLabel(before)}”`;
    case 'value': {
      const colon = after.lastIndexOf(':');
      return `“${after.slice(0, colon)}” in the column “${before}” means “${meaningLabel(after.slice(colon + 1))}”`;
    }
    case 'group': return `The column “${value}” is read as “${roleLabel('group')}”`;
    case 'ignore-column': return `The column “${value}” is not needed`;
    case 'ignore-row': return `The line “${value}” is not needed, whatever its numbers`;
    case 'ignore-sheet': return `The sheet “${value}” is not needed`;
    case 'sheet': return `The sheet “${value}” is read`;
    default: return `The option “${option.replaceAll('-', ' ')}” is “${value}”`;
  }
}

// A flag's argument is in quotes, or is of the form ours=THEIRS.
const argument = String.raw`(?: "(?:[^"\\]|\\.)*"| \w+=[^\s,;)]+(?: \(or its number\))?)?`;
const flag = `--(?:${answeredOptions.join('|')})(?![a-z-])${argument}`;
const place = `under “${questionsTitle}”`;

/** @type {[RegExp, string][]} */
const flagWords = [
  [new RegExp(String.raw` \(${flag}(?:(?:, or|,| or) ${flag})*(?: overrides this)?\)`, 'g'), ''],
  [new RegExp(`give --ignore-column${argument}`, 'g'), 'set the column to “Not needed”'],
  [new RegExp(`give --ignore-(row|sheet)${argument}`, 'g'), 'tick the $1 as not needed'],
  [new RegExp(String.raw`with ${flag}(?: \([a-z, ]+\))?`, 'g'), place],
  [new RegExp(`give ${flag}`, 'g'), `say so ${place}`],
  [new RegExp(flag, 'g'), `a choice ${place}`],
];

/**
 * Rewords the flags in a message of the daemon for which the questions about a file have a choice.
 * @param {string} message
 * @returns {string}
 */
export const withoutAnsweredFlags = message => flagWords.reduce((text, [pattern, words]) => text.replace(pattern, words), message);
