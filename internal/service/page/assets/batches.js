import {cohortPath, get, may} from './api.js';
import {h} from './dom.js';
import {count, dates, moment} from './format.js';
import {region} from './live.js';
import {runDetails} from './runs.js';
import {button, card, done, paged, table, unseen} from './ui.js';
import {retract} from './write.js';

export const kinds = {people: 'People', samples: 'Register or tubes', contacts: 'Contacts', pools: 'Pools', results: 'Pool results', status: 'Individual tests'};

export const rowCounts = ({rows, added, changed, dropped, uncounted}) => uncounted ? count(rows, 'row') :
  [[added, 'new row'], [changed, 'corrected row'], [dropped, 'dropped row']].filter(([n]) => n).map(([n, noun]) => count(n, noun)).join(', ');

export function batchesCard(cohort) {
  const standing = batch => {
    const {retraction} = batch;
    if (retraction) return [h('strong', 'Retracted'), h('div', h('small.quiet', `by ${retraction.actor}`, retraction.reason && `: ${retraction.reason}`))];
    return may('submit') && button(['Retract', unseen(` upload ${batch.batch}`)], () => retractUpload(cohort, batch), 'small.plain');
  };
  const view = {offset: 0};
  const columns = [
    ['File', batch => [h(batch.retraction ? 's.id' : 'span.id', batch.source), batch.reason && h('div.id', `“${batch.reason}”`),
      h('div', h('small.quiet', `Upload ${batch.batch} · ${moment(batch.time)} · ${batch.actor === 'local' ? 'anonymous' : batch.actor} · ${rowCounts(batch) || (batch.kind === 'people' ? 'nothing new, unless names or phone numbers' : batch.runs ? 'no new result' : 'nothing new')}`)), batch.runs?.map(runDetails)]],
    ['Holds', batch => [kinds[batch.kind], h('div', h('small.quiet', dates(batch.dates)))]],
    [unseen('Retraction'), standing, 'number'],
  ];
  return card('Earlier uploads', null, region(() => get(`${cohortPath(cohort)}/batches`),
    ({batches}) => batches.length ? h('div.stacked', paged(batches.toReversed(), 10, some => table(columns, some), view)) : h('p.empty', 'None yet.')));
}

async function retractUpload(cohort, {batch, source, kind, dates: days}) {
  done('The upload is retracted', await retract(cohort, batch, `Retract ${source}?`,
    h('p', `Its rows (${kinds[kind].toLowerCase()}, ${dates(days)}) stop counting, as if they had never been sent. The record keeps both the upload and its retraction.`)));
}
