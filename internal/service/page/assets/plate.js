import {glance, may, ownPath, roundPath} from './api.js';
import {save} from './correct.js';
import {h} from './dom.js';
import {capital, number, people, shortDay} from './format.js';
import {region} from './live.js';
import {callColumns} from './people.js';
import {planOption} from './plan-options.js';
import {badge, card, dialog, field, form, paged, resultChoice, select, table} from './ui.js';

const signs = {positive: '+', negative: '−', invalid: '×', missing: ''};
const resultName = result => result === 'missing' ? 'no result yet' : result;
const moves = {ArrowLeft: [0, -1], ArrowRight: [0, 1], ArrowUp: [-1, 0], ArrowDown: [1, 0]};

export const plateSize = (attributes, chosen) => select({'aria-label': 'Size of plate', ...attributes}, planOption('plate').choices, chosen, wells => `${wells} wells`);

export function plateCard(cohort, date) {
  const query = {number: 1, plate: '96'};
  const change = part => { Object.assign(query, part); plate.reload(); };
  const plate = region(() => glance(`${ownPath(roundPath(cohort, date))}/plate`, query), data => !data.plates ? h('p.empty', 'No pools yet.') : [
    (data.plates > 1 || query.plate !== '96') && chooser(data, change),
    grid(data, well => openPool(cohort, date, well.pool)),
    h('ul.legend', data.plates > 1 && h('li', 'All plates:'), Object.entries(signs).filter(([result]) => data.results[result]).map(([result, sign]) =>
      h('li', h(`span.well.is-${result}`, {'aria-hidden': 'true'}, sign), `${number(data.results[result])} ${result === 'missing' ? 'without a result' : result}`))),
  ]);
  return card(date ? `Pools of ${shortDay(date)}` : 'Pools', may('submit') && h('small.quiet', 'Choose a well to enter its result'), plate);
}

function chooser({number: at, plates, rows, columns}, change) {
  const onchange = ({target}) => change({number: Math.max(1, Math.round(target.value))});
  return h('div.pager',
    h('label', 'Plate ', h('input', {type: 'number', min: 1, max: plates, value: at, 'data-key': 'plate', onchange}), ` of ${number(plates)}`),
    plateSize({onchange: ({target}) => change({plate: target.value, number: 1})}, String(rows * columns)));
}

// grid is one stop for the tab key; the arrow keys move among its wells.
function grid({rows, columns, wells}, open) {
  const cells = Array.from({length: rows}, () => Array(columns).fill(null));
  const letter = row => String.fromCharCode(65 + row);
  for (const well of wells) {
    const label = `Pool ${well.pool}, well ${letter(well.row)}${well.column + 1}: ${resultName(well.result)}${well.ct ? `, Ct ${well.ct.toFixed(1)}` : ''}`;
    const onkeydown = event => {
      if (!moves[event.key]) return;
      event.preventDefault();
      const [down, across] = moves[event.key];
      let {row, column} = well, next;
      do next = cells[row += down]?.[column += across]; while (next === null);
      next?.focus();
    };
    cells[well.row][well.column] = h(`button.well.is-${well.result}`,
      {type: 'button', tabindex: -1, title: label, 'aria-label': label, 'data-key': well.pool, onclick: () => open(well), onkeydown},
      signs[well.result], rows <= 8 && well.pool.length <= 4 && h(signs[well.result] ? 'small.wide' : 'small', well.pool));
  }
  let stop = cells.flat().find(Boolean);
  if (stop) stop.tabIndex = 0;
  const onfocusin = ({target}) => { stop.tabIndex = -1; (stop = target).tabIndex = 0; };
  return h('div.scroll', h(`table.plate.wells${rows * columns}`, {role: 'grid', 'aria-label': 'Plate of pools', onfocusin},
    h('tr', h('td'), cells[0].map((_, column) => h('th', {scope: 'col'}, column + 1))),
    cells.map((cellsOfRow, row) => h('tr', h('th', {scope: 'row'}, letter(row)), cellsOfRow.map(cell => h('td', cell ?? h('span.well.is-unused')))))));
}

function openPool(cohort, date, id) {
  dialog(`Pool ${id}`, close => region(() => glance(`${ownPath(roundPath(cohort, date))}/pool`, {pool: id}), pool => {
    const submit = ({result, ct}) =>
      save(cohort, 'results', [{...date && {date}, pool: pool.reported, result, ct: result === 'positive' ? ct : ''}], {name: `pool ${id} entered as ${result}`}, 'The result is saved', {then: close});
    const ct = field('Ct, if it is positive and the lab gave one', h('input', {name: 'ct', type: 'number', min: 1, max: 60, step: 'any'}));
    const columns = callColumns(cohort, date);
    return [
      h('p', badge(pool.result, capital(resultName(pool.result))), pool.ct > 0 && ` at Ct ${pool.ct.toFixed(1)}`, h('span.quiet', ` · ${people(pool.members.length)} · ${shortDay(date)}`)),
      pool.members.some(member => member.call)
        ? paged(pool.members, 6, rows => table(columns, rows))
        : h('p.ids', pool.members.map(member => h('span.id', member.person))),
      may('submit') && form([resultChoice(pool.result === 'missing' ? 'Enter its result' : 'Correct its result'), ct], 'Save result', submit),
    ];
  }, {costly: true}));
}
