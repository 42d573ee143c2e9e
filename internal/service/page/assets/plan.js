// The steps of a round that make its pools: the plan, and the work at the bench.
import {cohortPath, download, get, may, ownPath, roundPath} from './api.js';
import {save} from './correct.js';
import {h, put} from './dom.js';
import {expectedWork} from './expected.js';
import {count, day, number, people, sentence, shortDay, today} from './format.js';
import {loadLines} from './lines.js';
import {link, roundLink} from './links.js';
import {region} from './live.js';
import {personName} from './names.js';
import {newLimits, planOption, poolFields} from './plan-options.js';
import {plateSize} from './plate.js';
import {inWords} from './preview.js';
import {reportTube} from './register.js';
import {testsLeft} from './spending.js';
import {chooseFirst, thenOnBudget} from './swabs.js';
import {ask, button, card, done, field, folded, notice, paged, select, table, warnings} from './ui.js';
import {fileButton} from './upload.js';
import {except, wordsOf} from './warnings.js';
import {enter, write} from './write.js';

export function planStep(cohort, date, steps) {
  if (steps.results) return locked(cohort, date);
  if (steps.on_budget && !steps.invited && !steps.received) return chooseFirst(cohort, date, ownPools(cohort, date));
  return region(() => get(cohortPath(cohort), {date}), settings => planner(cohort, date, steps, settings), {costly: true});
}

const ownPools = (cohort, date) => may('submit') && fileButton(cohort, 'Upload your own pools', {kind: 'pools', date, replace: true});

// loadPlan never lets a plan on a budget choose other people, and does not list as left out those who were not asked.
async function loadPlan(cohort, date, steps, query) {
  if (!steps.on_budget) return get(`${roundPath(cohort, date)}/plan`, query);
  const [plan, lines] = await Promise.all([get(`${roundPath(cohort, date)}/plan`, {...query, invited: true}), loadLines(cohort, date, true)]);
  const asked = new Set(lines.ids.slice(0, lines.expected));
  return {...plan, left_out: plan.left_out.filter(row => asked.has(row.person))};
}

const locked = (cohort, date) => card('The pools are fixed', may('submit') && [
  button('Correct one sample’s pools', () => movePerson(cohort, date)), fileButton(cohort, 'Upload corrected pools', {kind: 'pools', date, replace: true}),
], h('p', 'Results have come for these pools, so they cannot be planned again. If the lab made other pools than the ones on record, correct them: you will see whose calls change before anything is saved.'));

// planner shows only the draft of what its form says: any change takes the old one away at once.
function planner(cohort, date, steps, settings) {
  const output = h('div');
  let turn = 0, timer;
  const draft = async () => {
    const mine = turn, query = Object.fromEntries(new FormData(controls));
    const drawn = !controls.checkValidity() ? notice('warn', 'The numbers must be whole, and at least 1.')
      : await loadPlan(cohort, date, steps, query)
        .then(plan => draftCard(cohort, plan, steps, newLimits(settings, query)), error => notice('bad', sentence(error.message)));
    if (mine === turn) put(output, drawn);
  };
  const redraft = (delay = 350) => {
    turn++;
    put(output, h('p.loading', {'aria-busy': 'true'}, 'Planning…'));
    clearTimeout(timer);
    timer = setTimeout(draft, delay);
  };
  const control = ({name, choices, choiceLabels, setting}) => choices ? select({name}, choices, name === 'then' && steps.on_budget ? thenOnBudget : choices[0], choice => choiceLabels[choice])
    : h('input', {name, type: 'number', min: 1, value: settings[setting] || null, placeholder: 'As advised'});
  const hint = option => option.setting !== 'max_pool_size' ? option.hint
    : [settings.max_pool_size ? 'The lab’s limit, from the ' : 'Pools may be large, as no limit is in the ', h('a', {href: link(cohort, 'settings')}, 'settings'), '.'];
  const controls = h('form', {oninput: () => redraft(), onsubmit: event => event.preventDefault()}, h('div.fields',
    poolFields.map(option => field(option.label, control(option), hint(option)))));
  redraft(0);
  return [
    steps.own_pools && notice('warn', `This round has ${count(steps.pools, 'pool')} already. Plan again only if the lab has not begun to make them.`),
    !steps.received && !steps.absent && notice('warn', 'Nobody has said ', h('a', {href: roundLink(cohort, date, 'here')}, 'who is here'), `, so this plan is for everybody${steps.on_budget ? ' who was asked' : ''}.`),
    steps.unlisted > 0 && notice('warn', h('strong', `Not on the register: ${people(steps.unlisted)}. `), 'This plan leaves them out. If they gave samples, add them under ', h('a', {href: roundLink(cohort, date, 'here')}, 'Who is here'), '.'),
    card('Plan the pools', ownPools(cohort, date), controls),
    output,
  ];
}

// keepLimits makes some limits the lab's from today on.
const keepLimits = async (cohort, limits) => write(cohort, {method: 'PUT', path: '', query: {from: today()}, body: {...await get(cohortPath(cohort)), ...limits}});

// atHome warns of the people in some pools who should be isolating, or who have no consent.
const atHome = (cohort, date, steps, pools) => [
  unwanted(cohort, date, pools, steps.isolating, 'isolating', 'who should be isolating', 'If they are here, send them home. Their samples would turn pools positive, and cause retests.'),
  unwanted(cohort, date, pools, steps.without_consent, 'without consent', 'without consent to testing', 'Their samples must not be tested.'),
];

function unwanted(cohort, date, pools, barred, state, who, advice) {
  const pooled = new Set(barred.length ? pools.flatMap(pool => pool.people) : []), found = barred.filter(person => pooled.has(person));
  const leaveOut = () => save(cohort, 'samples', found.map(person => ({date, person, state: 'missing'})), {name: `${people(found.length)} ${state}, without a sample`}, 'They are left out');
  return found.length > 0 && notice('bad', h('p', h('strong', `These pools hold ${people(found.length)} ${who}. `), `${advice} Leave them out, unless the lab has pooled their tubes already.`),
    h('p.ids', found.slice(0, 30).map(person => personName(cohort, null, person)), found.length > 30 && '…'), may('submit') && h('div.actions', button('Leave them out', leaveOut, 'small')));
}

const members = pools => new Set(pools.flatMap(pool => pool.people)).size;
export const size = pools => `${count(pools.length, 'pool')} for ${people(members(pools))}`;
const largest = pools => pools.reduce((most, pool) => Math.max(most, pool.people.length), 0);
export const rowsOf = (date, pools) => pools.flatMap(({pool, people}) => people.map(person => ({date, pool, person})));

export const poolList = pools => paged(pools, 12, rows => table([
  ['Pool', pool => h('strong', pool.pool), 'whole'],
  ['Samples', pool => number(pool.people.length), 'number.wide'],
  ['People', pool => h('div.ids', pool.people.map(person => h('span.id', person)))],
], rows));

const beyondLimit = plan => plan.warning_details.filter(warning => warning.code === 'beyond-lab-limit')
  .map(warning => notice('bad', h('strong', 'Beyond the lab’s limit. '), sentence(wordsOf(warning))));

function draftCard(cohort, plan, steps, limits) {
  const {pools, left_out: leftOut} = plan;
  return [
    card(pools.length ? `Draft: ${size(pools)}` : 'No pools can be planned', pools.length > 0 && may('submit') && button('Adopt these pools', () => adopt(cohort, plan, steps, limits), 'primary'),
      beyondLimit(plan),
      warnings(except(plan.warning_details, 'has-pools-already', 'beyond-lab-limit').map(warning => inWords(wordsOf(warning)))),
      expectedWork(plan.expected),
      plan.budget && h('p', testsLeft(plan.budget.week), plan.budget.week.tests.budget > 0 && pools.length > 0 && ` These pools take ${number(pools.length)} of them.`),
      pools.length > 0 && [h('p.quiet', `The largest holds ${count(largest(pools), 'sample')}. Nothing is saved until you adopt them.`), poolList(pools)]),
    leftOut.length > 0 && card(`In no pool: ${people(leftOut.length)}`, null, paged(leftOut, 10, rows => table([
      ['Person', row => personName(cohort, null, row.person)],
      ['Why', row => sentence(row.reason)],
    ], rows))),
  ];
}

// adopt sends the very pools that are shown. Planning again could give others, if inputs have come since.
function adopt(cohort, plan, steps, limits) {
  const {date, pools} = plan;
  ask(`Adopt the pools for ${day(date)}?`, [
    h('p', `${size(pools)}, with at most ${count(largest(pools), 'sample')} in each. The round’s results will be read against them.`),
    beyondLimit(plan),
    steps.own_pools && notice('warn', 'They replace the pools that the round has. Throw away any worklist that was printed for those.'),
    Object.keys(limits).length > 0 && (may('admin') ? h('label.check', h('input', {type: 'checkbox', name: 'keep', checked: true}), 'Keep the limits that I typed for later rounds')
      : notice('warn', 'The limits that you typed hold for this round only. An admin can keep them, under Settings.')),
  ], 'Adopt', async ({keep}) => {
    const receipt = await enter(cohort, 'pools', rowsOf(date, pools), {name: `plan of ${size(pools)}`, replace: true, 'keep-tested': true});
    if (keep) await keepLimits(cohort, limits);
    done('The pools are adopted', receipt);
    location.hash = roundLink(cohort, date, 'bench');
  });
}

// benchFiles offers what the lab needs to make a round's pools, or only those that still lack a result.
export function benchFiles(cohort, date, show) {
  const wells = plateSize({}, '96');
  const robots = planOption('robot'), transfer = planOption('volume');
  const robot = select({'aria-label': robots.label, onchange: () => { if (robot.value === 'echo') wells.value = '384'; }}, robots.choices, robots.choices[0], name => robots.choiceLabels[name]);
  const volume = h('input', {type: 'number', min: 0, step: 'any', placeholder: transfer.hint, 'aria-label': transfer.label});
  const file = (label, format, name) => button(label, () => download(`${ownPath(roundPath(cohort, date))}/pools`,
    {format, show, plate: wells.value, robot: robot.value, volume: volume.value},
    `${cohort}-${date}-${show ? 'follow-up-' : ''}${format === 'worklist' && robot.value === 'tecan' ? 'worklist.gwl' : name}`), 'download');
  return [file('Plate map', 'plate-map', 'plates.html'), file('Worklist', 'worklist', 'worklist.csv'), file('CSV', 'csv', 'pools.csv'), wells, robot, volume];
}

const mostListed = 1000;

export function benchStep(cohort, date, steps) {
  if (!steps.pools) return card('No pools yet', h('a.button.primary', {href: roundLink(cohort, date, 'plan')}, 'Plan them'));
  const show = steps.follow_up ? 'waiting' : null;
  const list = () => region(() => get(`${ownPath(roundPath(cohort, date))}/pools`, {show}), ({pools}) => [atHome(cohort, date, steps, pools), card(size(pools), null, poolList(pools))]);
  return [
    show && notice('waiting', `Only the ${count(steps.follow_up, 'pool')} still to be made are given here. The others have their results.`),
    steps.unpooled > 0 && notice('warn', `${people(steps.unpooled)} gave a sample that is in no pool, and will be untested unless it is tested alone.`),
    steps.unpooled_without_consent > 0 && notice('warn', `${people(steps.unpooled_without_consent)} without consent gave a sample. It is in no pool, and must not be tested.`),
    card('At the bench', [may('submit') && button('A tube is missing', () => reportTube(cohort, date)), h('a.button.primary', {href: roundLink(cohort, date, 'results')}, 'Go on to the results')],
      h('p.quiet', 'Give the lab the plate map, or the worklist for a robot. If a tube does not turn up, say so here: its owner is then untested, not negative.'),
      h('div.actions', benchFiles(cohort, date, show), button('Print', () => print()))),
    steps.pools > mostListed ? folded(`List the ${count(steps.pools, 'pool')}`, list) : list(),
  ];
}

async function movePerson(cohort, date) {
  const {pools} = await get(`${ownPath(roundPath(cohort, date))}/pools`, {show: 'all'});
  const poolsOf = person => pools.filter(pool => pool.people.includes(person)).map(pool => pool.pool);
  const real = h('input', {name: 'pools', autocomplete: 'off'});
  ask(`Correct the pools of ${shortDay(date)}`, [
    field('Whose sample', h('input', {name: 'person', required: true, autocomplete: 'off', oninput: ({target}) => { real.value = poolsOf(target.value.trim()).join(', '); }}), 'Their id.'),
    field('The pools that it really went into', real, `Their names, with commas between, as in ${pools.slice(0, 2).map(pool => pool.pool).join(', ')}.`),
  ], 'See what changes', async values => {
    const person = values.person.trim(), wanted = values.pools.split(',').map(name => name.trim()).filter(Boolean);
    const unknown = wanted.find(name => !pools.some(pool => pool.pool === name));
    if (unknown) throw new Error(`The round has no pool ${unknown}`);
    const rows = [...rowsOf(date, pools).filter(row => row.person !== person), ...wanted.map(pool => ({date, pool, person}))];
    await save(cohort, 'pools', rows, {name: `pools of ${person} corrected`, replace: true, strict: true}, 'The pools are corrected');
  });
}
