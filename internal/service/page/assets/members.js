import {cohortPath, download, get, glance, may, ownPath} from './api.js';
import {h} from './dom.js';
import {number, setToday} from './format.js';
import {region} from './live.js';
import {button, card, pager, searchBox, table, unseen} from './ui.js';

// aboutDay asks about the programme on a date, or else as it stands today.
export async function aboutDay(cohort, what, date, query) {
  const answer = await glance(`${ownPath(cohortPath(cohort))}/${what}`, {date, ...query});
  // Every view keeps asking for the agenda, so a page that stays open learns of midnight.
  if (answer.today) setToday(answer.today);
  return answer;
}

// learnToday asks what day it is in a cohort. It comes before any view of the cohort is drawn.
export const learnToday = async cohort => setToday(cohort ? await get(`${ownPath(cohortPath(cohort))}/today`) : '');

export const tableFiles = (cohort, what, query) => [['CSV', 'csv'], ['Excel', 'xlsx']].map(([label, format]) =>
  button([unseen(`Download the ${what.replace('-', ' ')} as `), label], () => download(`${cohortPath(cohort)}/${what}`, {...query(), format}, `${cohort}-${what}.${format}`), 'small.download'));

// memberList searches the cases or the members, which stay in the order of their ids.
export function memberList(cohort, what, {date, filters, columns, empty}) {
  const query = {show: filters[0][0], search: '', offset: 0};
  const change = part => { Object.assign(query, {offset: 0}, part); list.reload(); };
  let shown = date;
  const list = region(async () => ({...query, ...await aboutDay(cohort, what, date, query)}), listing => {
    shown = listing.date;
    const tile = ([value, label]) => h('button.tile', {type: 'button', 'data-key': label, 'aria-pressed': String(value === listing.show), onclick: () => change({show: value})},
      h('strong', number(listing.counts[value] ?? 0)), h('span', label));
    return [
      h('div.tiles', {role: 'group', 'aria-label': 'Whom to list'}, filters.map(tile)),
      listing.found ? h(what === 'cases' ? 'div.stacked' : 'div', table(columns(listing), listing.people)) : h('p.empty', {role: 'status'}, listing.search ? `Nobody matches “${listing.search}”.` : empty),
      pager(listing.offset, listing.per_page, listing.found, offset => change({offset})),
    ];
  });
  const files = tableFiles(cohort, what === 'members' ? 'people' : what, () => ({date: what === 'members' ? null : shown, names: may('names')}));
  return card(searchBox('Name, id or group', search => change({search, show: search ? '' : filters[0][0]})), files, list);
}
