import {cohortPath, download, glance, ownPath, roundPath} from './api.js';
import {caseBadge} from './cases.js';
import {h} from './dom.js';
import {capital, number, percent} from './format.js';
import {region} from './live.js';
import {personName} from './names.js';
import {badge, button, card, pager, searchBox, steady, table, toast, unseen} from './ui.js';

const filters = [['flagged', 'To look at'], ['positive', 'Positive'], ['retest', 'Retest'], ['untested', 'Untested'], ['not-asked', 'Not asked'], ['', 'Everyone']];

// downloadCalls gives the calls as they are on view, and says what the file has no place for.
async function downloadCalls(cohort, query, name) {
  const from = (await download(`${cohortPath(cohort)}/calls`, {...query, wait: 0}, name)).get('Gtpipe-Pending-From');
  if (from) toast('warn', `Decoding is not done, so the file’s calls ${from === 'undated' ? '' : `from ${from} on `}may be about to change`);
}

export const downloads = (cohort, query, name) => [['CSV', 'csv'], ['Excel', 'xlsx']].map(([label, format]) =>
  button([unseen('Download as '), label], () => downloadCalls(cohort, {...query, format}, `${name}.${format}`), 'small.download'));

// callsCard lists a round's people.
export function callsCard(cohort, date) {
  const query = {show: 'flagged', search: '', offset: 0};
  let steadily = steady();
  const change = part => { Object.assign(query, {offset: 0}, part); steadily = steady(); list.reload(); };
  const load = async () => ({...query, ...await glance(`${ownPath(roundPath(cohort, date))}/people`, query)});
  const list = region(load, listing => draw(cohort, date, {...listing, people: steadily(listing.people)}, change));
  return card('Calls', [
    // A search that kept to the flagged would make anyone else look unknown.
    searchBox('Name or id', search => change({search, show: search ? '' : 'flagged'})),
    downloads(cohort, {date: date || 'undated'}, `${cohort}-calls-${date || 'undated'}`),
  ], h('p.quiet', 'A call is what this round’s tests say of a person. “To look at” are the positive, those in doubt, and anyone untested who is likely to be infected.'), list);
}

function draw(cohort, date, listing, change) {
  const {counts, show, search, people, found} = listing;
  const tile = ([value, label]) => h(`button.tile.is-${value}`, {type: 'button', 'data-key': label, 'aria-pressed': String(value === show), onclick: () => change({show: value})},
    h('strong', number(counts[value] ?? 0)), h('span', label), value === 'positive' && listing.new > 0 && h('small', `${number(listing.new)} new`));
  const nobody = search ? `Nobody matches “${search}”.` : show === 'flagged' ? 'Nobody is positive or in doubt.' : 'Nobody has this call.';
  return [
    h('div.tiles', {role: 'group', 'aria-label': 'Whom to list'}, filters.filter(([value]) => value !== 'not-asked' || counts[value]).map(tile)),
    people.length ? table(columns(cohort, date, people), people) : h('p.empty', {role: 'status'}, nobody),
    pager(listing.offset, listing.per_page, found, offset => change({offset})),
  ];
}

// chance gives none for the untested, where a small number would pass for a result.
const chance = ({call, probability}) => call === 'untested' ? h('span.quiet', 'no test') : percent(probability);

export const callColumns = (cohort, date) => [
  ['Person', row => personName(cohort, date, row.person)],
  ['Call', row => row.call && badge(row.call)],
  ['Probability', row => row.call && chance(row), 'number'],
];

const columns = (cohort, date, people) => [
  ['Person', row => personName(cohort, date, row.person)],
  ['Call', row => row.gone ? h('span.quiet', 'Off this list') : row.call === 'untested' && row.case ? caseBadge({state: row.case}) : row.not_asked ? h('span.quiet', capital(row.not_asked)) : [badge(row.call), row.result && h('small.narrow-only', `Own test ${row.result}`)]],
  ['Probability', row => !row.gone && chance(row), 'number'],
  people.some(row => row.ct) && ['Ct, about', row => !row.gone && row.ct?.toFixed(0), 'number.wide'],
  ['Own test', row => row.result && capital(row.result), 'wide'],
];
