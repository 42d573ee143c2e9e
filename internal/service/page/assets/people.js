import {cohortPath, download, enter, glance, may, ownPath, roundPath} from './api.js';
import {h} from './dom.js';
import {capital, number, percent, today} from './format.js';
import {personName} from './links.js';
import {region} from './live.js';
import {ask, badge, button, card, done, field, notice, pager, resultChoice, table, toast, unseen, warnings} from './ui.js';

const filters = [['flagged', 'Flagged'], ['positive', 'Positive'], ['retest', 'Retest'], ['untested', 'Untested'], ['', 'Everyone']];

// downloadCalls gives the calls as they are on view, and says what the file has no place for.
async function downloadCalls(cohort, query, name) {
  const from = (await download(`${cohortPath(cohort)}/calls`, {...query, wait: 0}, name)).get('Gtpipe-Pending-From');
  if (from) toast('warn', `Decoding is not done, so the file’s calls ${from === 'undated' ? '' : `from ${from} on `}may be about to change`);
}

export const downloads = (cohort, query, name) => [['CSV', 'csv'], ['Excel', 'xlsx']].map(([label, format]) =>
  button([unseen('Download as '), label], () => downloadCalls(cohort, {...query, format}, `${name}.${format}`), 'small.download'));

// callsCard lists a round's people. If no status of the round is on view, it carries the round's warnings.
export function callsCard(cohort, date, title, withWarnings) {
  const query = {show: 'flagged', search: '', offset: 0};
  const change = part => { Object.assign(query, {offset: 0}, part); list.reload(); };
  const load = async () => ({...query, ...await glance(`${ownPath(roundPath(cohort, date))}/people`, query)});
  const list = region(load, listing => draw(cohort, date, listing, change));
  let typing;
  const oninput = ({target}) => {
    clearTimeout(typing);
    // A search that kept to the flagged would make anyone else look unknown.
    typing = setTimeout(() => change({search: target.value.trim(), show: target.value.trim() ? '' : 'flagged'}), 150);
  };
  return card(title, [
    h('input', {type: 'search', placeholder: 'Find a person', 'aria-label': 'Find a person', autocapitalize: 'off', oninput}),
    downloads(cohort, {date: date || 'undated'}, `${cohort}-calls-${date || 'undated'}`),
  ], withWarnings && region(() => glance(roundPath(cohort, date)), caveats, {waiting: ''}), list);
}

const caveats = ({state, outcome}) => [
  state === 'pending' && notice('warn', 'This round is being decoded again, so these calls may be about to change.'),
  warnings((outcome?.warnings ?? []).map(warning => warning.text)),
];

function draw(cohort, date, listing, change) {
  const {counts, show, search, people, found} = listing;
  const tile = ([value, label]) => h(`button.tile.is-${value}`, {type: 'button', 'data-key': label, 'aria-pressed': String(value === show), onclick: () => change({show: value})},
    h('strong', number(counts[value] ?? 0)), h('span', label), value === 'positive' && listing.new > 0 && h('small', `${number(listing.new)} new`));
  const nobody = search ? `No id here contains “${search}”.` : show === 'flagged' ? 'Nobody is positive or needs a retest.' : 'Nobody has this call.';
  return [
    h('div.tiles', {role: 'group', 'aria-label': 'Whom to list'}, filters.map(tile)),
    found ? table(columns(cohort, date), people) : h('p.empty', {role: 'status'}, nobody),
    pager(listing.offset, listing.per_page, found, offset => change({offset})),
  ];
}

export const callColumns = (cohort, date) => [
  ['Person', row => personName(cohort, date, row.person)],
  ['Call', row => row.call && badge(row.call)],
  ['Probability', row => row.call && percent(row.probability), 'number'],
];

function columns(cohort, date) {
  const ownTest = ({person, call, result}) => {
    if (result) return capital(result);
    return may('submit') && call !== 'negative' &&
      button(['Enter', unseen(` the individual test of ${person}`)], () => enterRetest(cohort, date, person), 'small.plain');
  };
  return [
    ...callColumns(cohort, date),
    ['Round before', row => h('span.quiet', row.before ? `${capital(row.before)}, ${percent(row.probability_before)}` : '—'), 'wide'],
    ['Own test', ownTest, 'wide'],
  ];
}

export function enterRetest(cohort, date, person) {
  ask(`Individual test of ${person}`, [
    resultChoice('Result'),
    field('Date of the sample', h('input', {name: 'date', type: 'date', required: true, value: date || today()}),
      'With this round’s date it revises the round. With a later one it counts from that day on.'),
  ], 'Save result', async values => done('The result is saved', await enter(cohort, 'status', [{...values, person}])));
}
