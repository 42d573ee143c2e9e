// The dialog for one person's own test. The coordinator says which sample was tested, so nothing is guessed.
import {h} from './dom.js';
import {addDays, day, shortDay} from './format.js';
import {aboutDay} from './members.js';
import {ask, choice, dateField, done, field, reasonField, resultChoice} from './ui.js';
import {enter} from './write.js';

/** @typedef {'pcr' | 'antigen'} TestType */
/** @typedef {{test: TestType, result: string, sample: string, ran?: string}} Test */
/** @typedef {{name?: string, tests: Test[], tubes: string[], case?: {state: string}}} Profile */
/** @typedef {{of: string, test?: TestType, result: string, date: string, ct: string, reason?: string}} Answers */

/** A new test that is dated more than so many days back may have a mistyped date. */
const lateEntry = 7;

const testNames = {pcr: 'PCR', antigen: 'antigen'};

/** The choice "This result is" has these values, beside the place of an earlier test in Profile.tests. */
const newSample = 'new', tubePrefix = 'tube ';

/**
 * @param {Test[]} tests
 * @param {string} sample
 * @param {TestType} type
 */
const hasResult = (tests, sample, type) => tests.some(test => test.sample === sample && test.test === type && test.result !== 'invalid');

/** @param {Test} test */
function describe({result, test, sample, ran = sample}) {
  return `the ${result} ${testNames[test]} test of ${shortDay(sample)}${ran > sample ? `, run on ${shortDay(ran)}` : ''}`;
}

/**
 * Shows or hides some fields of a form. Hidden fields are neither required nor submitted.
 * @param {HTMLFieldSetElement} fields
 * @param {boolean} isShown
 */
function showFields(fields, isShown) {
  fields.hidden = !isShown;
  fields.disabled = !isShown;
}

/**
 * Asks for an individual result, which may correct an earlier one.
 * @param {string} cohort
 * @param {{person: string}} member
 * @param {string} date The day of the test, unless the coordinator gives another.
 * @param {string | false} [round] The date of a tube that awaits its retest.
 * @param {'round' | 'new' | 'correction' | 'none'} [wanted] The choice to offer first.
 */
export async function enterTest(cohort, {person}, date, round = false, wanted = 'round') {
  /** @type {Profile} */
  const profile = await aboutDay(cohort, 'profile', round || date, {search: person, show: 'tests'});
  const {tests} = profile;
  const tubes = [...new Set([...round ? [round] : [], ...profile.tubes])].filter(tube => !hasResult(tests, tube, 'pcr'));
  const options = [
    ...tubes.map(tube => [tubePrefix + tube, `A retest of the tube of ${shortDay(tube)}, by PCR`]),
    [newSample, 'A new sample, or a home test'],
    ...tests.map((test, i) => [String(i), `A correction of ${describe(test)}`]),
  ];
  const firstChoices = {round: tubePrefix + round, new: newSample, correction: String(tests.findIndex(test => test.sample === round)), none: 'none'};
  const first = options.length === 1 ? newSample : firstChoices[wanted];
  const of = choice('This result is', 'of', options, first);
  const type = /** @type {HTMLFieldSetElement} */ (choice('Type of test', 'test', [['pcr', 'PCR'], ['antigen', 'Antigen (rapid or home test)']], null));
  const ran = /** @type {HTMLLabelElement} */ (dateField('Day of the test', 'date', date));
  const correcting = /** @type {HTMLFieldSetElement} */ (h('fieldset.plain',
    h('p.quiet', 'If the result was somebody else’s, correct it to Invalid.'), reasonField('Reason for the correction')));
  const offer = (/** @type {string} */ chosen) => {
    const earlier = tests[Number(chosen)];
    // Only a PCR can be of a tube. A home test always has a swab of its own.
    showFields(type, chosen === newSample);
    showFields(correcting, Boolean(earlier));
    /** @type {HTMLInputElement} */ (ran.control).value = earlier ? earlier.ran ?? earlier.sample : date;
  };
  of.hidden = options.length === 1;
  of.addEventListener('change', (/** @type {Event} */ event) => offer(/** @type {HTMLInputElement} */ (event.target).value));
  offer(first);
  ask(`Test result of ${profile.name || person}`, [
    resultChoice('Result'), of, type,
    h('div.fields', ran, field('Ct, if the lab gave one', h('input', {name: 'ct', type: 'number', min: 1, max: 60, step: 'any'}))), correcting,
    profile.case?.state === 'isolating' && h('p.quiet', 'A negative result of a new sample does not end an isolation. To end it early, choose Overrule.'),
  ], 'Save result', (/** @type {Answers} */ answers) => saveTest(cohort, person, date, tests, answers));
}

/**
 * @param {string} cohort
 * @param {string} person
 * @param {string} today
 * @param {Test[]} tests The person's earlier tests.
 * @param {Answers} answers
 */
async function saveTest(cohort, person, today, tests, {of, reason, test: chosenType = 'pcr', ...values}) {
  const earlier = tests[Number(of)];
  const test = earlier?.test ?? chosenType;
  const sampled = earlier?.sample ?? (of === newSample ? values.date : of.slice(tubePrefix.length));
  if (!earlier && hasResult(tests, sampled, test)) {
    throw new Error(`Their sample of ${shortDay(sampled)} has such a test already. Correct that one, or give the later day of the new sample`);
  }
  if (values.date < sampled) {
    const remedy = earlier ? ' If that day is wrong, retract the entry under Upload, and enter the test anew' : '';
    throw new Error(`The sample is of ${day(sampled)}, so it cannot have been tested earlier.${remedy}`);
  }
  const isLate = of === newSample && values.date < addDays(today, -lateEntry);
  const doubts = isLate ? [`${day(values.date)} is more than a week ago; check the date`] : [];
  const name = `${values.result} ${testNames[test]} test of ${person}`;
  const receipt = await enter(cohort, 'status', [{...values, test, person, sample_date: sampled}], {name, reason}, doubts);
  done(earlier ? 'The result is corrected' : 'The result is saved', receipt);
}
