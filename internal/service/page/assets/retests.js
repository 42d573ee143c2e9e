// The step that settles what a round's pools left open.
import {disputed, excuses} from './actions.js';
import {get, glance, may, ownPath, roundPath} from './api.js';
import {h} from './dom.js';
import {enterTest} from './enter-test.js';
import {count, number, people, today} from './format.js';
import {roundLink} from './links.js';
import {region} from './live.js';
import {personName} from './names.js';
import {benchFiles, poolList, rowsOf, size} from './plan.js';
import {retestsOnBudget, testsLeft} from './spending.js';
import {ask, badge, button, card, done, notice, paged, steady, table, unseen, warnings} from './ui.js';
import {fileButton} from './upload.js';
import {enter} from './write.js';

export function retestsStep(cohort, date) {
  const steadily = steady(), view = {offset: 0};
  return region(() => glance(`${ownPath(roundPath(cohort, date))}/steps`), steps => {
    if (!steps.was_called) return card('No results yet', h('a.button.primary', {href: roundLink(cohort, date, 'results')}, 'Go to the results'));
    if (!steps.called && steps.reported < steps.pools) return waitingPools(cohort, date);
    const due = new Set(steps.retests), again = new Set(steps.disputed), tests = Map.groupBy(steps.retested, test => test.person), excused = new Map(Object.entries(steps.excused));
    const tubes = steps.retests.filter(person => !again.has(person));
    const everyone = steadily([...new Set([...due, ...tests.keys(), ...excused.keys()])].map(person => ({person})));
    const remark = person => {
      const why = excused.get(person), open = why && !['positive', 'negative', 'untested'].includes(why);
      if (due.has(person)) return again.has(person) ? h('div', h('strong', disputed)) : h('span.quiet', tests.has(person) ? 'Test it again' : 'Awaited');
      return (open || !tests.has(person)) && h('div.quiet', open ? 'Still in doubt, but no retest is due.' : 'No longer needed.', why && ` ${excuses[why]}.`);
    };
    const result = ({person}) => [tests.get(person)?.map(test => [badge(test.result), test.test === 'antigen' && h('small.quiet', ' antigen'), ' ']), remark(person)];
    const enterAs = (member, label, wanted, classes) => button([label, unseen(`: ${member.person}`)], () => enterTest(cohort, member, [date, today()].sort().at(-1), date, wanted), classes);
    const control = member => may('submit') && (due.has(member.person) ? enterAs(member, 'Enter result', again.has(member.person) ? 'new' : 'round', 'small')
      : tests.has(member.person) ? enterAs(member, 'Change', 'correction', 'small.plain') : enterAs(member, 'Enter it anyway', 'round', 'small.plain'));
    return [card(due.size ? `${people(due.size)} to retest` : 'Nobody is left to retest',
      [may('submit') && fileButton(cohort, 'Upload retests', {kind: 'status', 'sample-date': date}), !due.size && h('a.button.primary', {href: roundLink(cohort, date, 'done')}, 'See the calls'),
        tubes.length > 0 && may('submit') && [button('The rest are negative', () => restNegative(cohort, date, tubes)), button('Plan follow-up pools', () => planFollowUp(cohort, date, tubes.length), steps.on_budget ? 'primary' : '')]],
      tubes.length > 0 && steps.on_budget && retestsOnBudget(cohort, date, tubes.length),
      tubes.length > 0 && h('p.quiet', 'Have the lab test these tubes one by one, or in follow-up pools, which can take fewer tests. A retest settles this round, whatever day it is run. ',
        'It can also settle others from the same pools before their own result comes: enter that too when it does.'),
      everyone.length > 0 && h('div.stacked', paged(everyone, 25, rows => table([['Person', row => personName(cohort, date, row.person)], ['Own test', result], [unseen('Entry'), control, 'number']], rows), view))),
    steps.reported < steps.pools && waitingPools(cohort, date, true)];
  });
}

function restNegative(cohort, date, due) {
  ask(`Enter ${count(due.length, 'retest')} as negative?`, [
    h('p', 'Only if the lab has tested each of these tubes by PCR and found it negative. Enter the positive ones first.'), h('p.ids', due.slice(0, 60).map(person => h('span.id', person)), due.length > 60 && '…'),
  ], 'Enter as negative', async () => done('The results are saved',
    await enter(cohort, 'status', due.map(person => ({date, sample_date: date, person, result: 'negative'})), {name: `${count(due.length, 'retest')} entered as negative`})));
}

async function planFollowUp(cohort, date, retests) {
  const plan = await get(`${roundPath(cohort, date)}/plan`, {'follow-up': true});
  const week = plan.budget?.week;
  if (!plan.pools.length && week?.tests.budget > 0) {
    throw new Error(`${testsLeft(week)} ${week.tests.left > 0 ? 'They will stop more infections on a later day than in follow-up pools' : 'No follow-up pools can be planned'}. Whoever is in doubt can be asked for a new swab on the next test day`);
  }
  if (!plan.pools.length) throw new Error('More pools would settle nothing. Test the tubes one by one');
  ask('Adopt these follow-up pools?', [
    h('p', `${size(plan.pools)}, from the tubes that the lab has. The pools with results stay as they are.`),
    week && h('p', h('strong', testsLeft(week)), week.tests.budget > 0 && ` These pools take ${number(plan.pools.length)} of them.`),
    plan.pools.length < retests ? h('p', `That is ${count(retests - plan.pools.length, 'test')} fewer than the ${number(retests)} retests.`)
      : notice('warn', `This saves nothing: retesting one by one takes ${count(retests, 'test')}. Close this and retest, unless you want a second look at more people.`),
    h('p.quiet', 'They are chosen to settle the round, so they need not hold exactly the people on the list of retests.'), warnings(plan.warnings), poolList(plan.pools),
  ], 'Adopt', async () => done('The follow-up pools are adopted', await enter(cohort, 'pools', rowsOf(date, plan.pools), {name: `follow-up of ${size(plan.pools)}`, 'keep-tested': true})));
}

// A round that was closed has calls though some pools wait, and those need not be follow-up pools.
const waitingPools = (cohort, date, closed) => region(() => get(`${ownPath(roundPath(cohort, date))}/pools`, {show: 'waiting'}), ({pools}) =>
  card(closed ? `${count(pools.length, 'pool')} without a result` : `${count(pools.length, 'follow-up pool')} to make`, h('a.button.primary', {href: roundLink(cohort, date, 'results')}, 'Enter their results'),
    notice('waiting', 'The round’s calls wait for these results. Whoever is a case stays one.'),
    h('div.actions', benchFiles(cohort, date, 'waiting'), !closed && may('submit') && button('Cancel these pools', () => cancelPools(cohort, date, pools))), poolList(pools)));

function cancelPools(cohort, date, waiting) {
  ask(`Cancel ${count(waiting.length, 'follow-up pool')}?`, h('p', 'Only if the lab will not test them. The round goes on from the pools that have results, and lists its retests again.'), 'Cancel the pools', async () => {
    const {pools} = await get(`${ownPath(roundPath(cohort, date))}/pools`, {show: 'all'}), cancelled = new Set(waiting.map(({pool}) => pool));
    done('The follow-up pools are cancelled', await enter(cohort, 'pools', rowsOf(date, pools.filter(({pool}) => !cancelled.has(pool))),
      {name: `${count(waiting.length, 'follow-up pool')} cancelled`, reason: 'follow-up pools cancelled', replace: true, 'keep-tested': true}));
  });
}
