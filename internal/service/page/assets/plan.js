import {cohortPath, download, enter, get, glance, may, ownPath, roundPath, send} from './api.js';
import {h, put} from './dom.js';
import {addDays, count, day, number, people, percent, today} from './format.js';
import {link} from './links.js';
import {region} from './live.js';
import {plateSize} from './plate.js';
import {ask, button, card, done, field, form, heading, notice, paged, table, warnings} from './ui.js';

// nextDate is today, or else the day after the last round that has begun.
async function nextDate(cohort) {
  const {rounds} = await glance(`${cohortPath(cohort)}/rounds`, {from: today()});
  const begun = rounds.findLast(round => round.date === today() || round.state !== 'waiting');
  return begun ? addDays(begun.date, 1) : today();
}

export function planView(cohort, chosen) {
  return region(async () => chosen ?? nextDate(cohort), date => {
    const output = h('div'), path = roundPath(cohort, date);
    const logged = () => put(output, region(() => get(`${ownPath(path)}/pools`),
      layout => layout.pools.length ? loggedCard(cohort, layout) : drafted(() => get(`${path}/plan`))));
    const drafted = load => region(load, plan => draftCard(cohort, plan, logged), {costly: true, waiting: 'Planning…'});
    const make = ({present, ...query}) =>
      put(output, drafted(() => present.name ? send('POST', `${path}/plan`, {...query, name: present.name}, present) : get(`${path}/plan`, query)));
    const onsubmit = event => {
      event.preventDefault();
      location.hash = link(cohort, 'plan', event.target.elements.date.value);
    };
    logged();
    return [
      heading(`Pools for ${day(date)}`, h('span.printed', `Cohort ${cohort}`),
        h('form.actions', {onsubmit},
          h('input', {name: 'date', type: 'date', required: true, value: date, 'aria-label': 'Date of the round'}), h('button', 'Go'))),
      h('section.card.unprinted', form(h('div.fields',
        field('Pools', h('input', {name: 'pools', type: 'number', min: 1, placeholder: 'As advised'})),
        field('Most samples in a pool', h('input', {name: 'max-pool-size', type: 'number', min: 1, placeholder: 'Default'})),
        field('Most pools for a sample', h('input', {name: 'max-pools-per-person', type: 'number', min: 1, placeholder: 'Default'})),
        field('Who is present, if not everyone', h('input', {name: 'present', type: 'file'}))), 'Make a plan', make)),
      output,
    ];
  }, {costly: true});
}

const size = pools => `${count(pools.length, 'pool')} for ${people(new Set(pools.flatMap(pool => pool.people)).size)}`;

const printButton = () => button('Print', () => print());

const poolList = pools => paged(pools, 12, rows => table([
  ['Pool', pool => h('strong', pool.pool), 'whole'],
  ['Samples', pool => number(pool.people.length), 'number.wide'],
  ['People', pool => h('div.ids', pool.people.map(person => h('span.id', person)))],
], rows));

function loggedCard(cohort, {date, pools}) {
  const wells = plateSize({}, '96');
  const file = (label, format, name) =>
    button(label, () => download(`${ownPath(roundPath(cohort, date))}/pools`, {format, plate: wells.value}, `${cohort}-${date}-${name}`), 'download');
  return card(size(pools), [printButton(), file('CSV', 'csv', 'pools.csv'), wells, file('Plate map', 'plate-map', 'plates.html'), file('Worklist', 'worklist', 'worklist.csv')],
    notice('good', 'These pools are in the log: the round’s results will be read against them.'),
    poolList(pools));
}

function draftCard(cohort, plan, adopted) {
  const {pools, left_out: leftOut, advised_pools: advised} = plan;
  return [
    card(`Draft: ${size(pools)}`, [printButton(), may('submit') && button('Adopt these pools', () => adopt(cohort, plan, adopted), 'primary')],
      warnings(plan.warnings),
      h('p.quiet', `gtpipe advises ${count(advised, 'pool')}. This draft is not in the log. Once it is adopted, the plate map and the robot’s worklist are here too.`),
      poolList(pools)),
    leftOut.length > 0 && card(`In no pool: ${people(leftOut.length)}`, null, paged(leftOut, 10, rows => table([
      ['Person', row => h('span.id', row.person)],
      ['Probability', row => percent(row.prior), 'number'],
      ['Why', row => row.reason],
    ], rows))),
  ];
}

// adopt sends the very pools that are shown. Planning again could give others, if inputs have come since.
function adopt(cohort, {date, pools}, adopted) {
  const rows = pools.flatMap(({pool, people}) => people.map(person => ({date, pool, person})));
  ask(`Adopt the pools for ${day(date)}?`,
    h('p', 'They replace any pools for that date, and all its results will be read against them. Do not adopt a plan once the lab has made other pools.'),
    'Adopt', async () => {
      done('The pools are adopted', await enter(cohort, 'pools', rows, {name: 'adopted plan', replace: true}));
      adopted();
    });
}
