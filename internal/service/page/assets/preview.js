import {answeredOptions, describeConvention, roleLabel, withoutAnsweredFlags} from './answer-words.js';
import {may} from './api.js';
import {rowCounts} from './batches.js';
import {h} from './dom.js';
import {addDays, count, dates, number, sentence, shortDay} from './format.js';
import {link, roundLink} from './links.js';
import {nameCounts} from './name-changes.js';
import {standIns} from './names.js';
import {optionLabel} from './options.js';
import {badge, facts, notice, table, warnings} from './ui.js';
import {forPreview, isSevere, wordsOf, wordsOfRefusal} from './warnings.js';

// plainly has the page's words for what the daemon says to someone at a terminal.
const plainly = [
  [/(?<=[ (])--([a-z]+(?:-[a-z]+)?)/g, (_, name) => `“${optionLabel(name)}”`],
  // A date in quotes or in a file's name is the user's own text.
  [/(?<=^| )\d{4}-\d\d-\d\d(?=$|[ ,;:]|\.$)/g, date => Date.parse(date) && addDays(date, 0) === date ? shortDay(date) : date],
];

// inWords rewords a message of the daemon. typed is the name of an entry that was made on the page, and so has no lines.
export function inWords(message, typed) {
  const text = typed && message.startsWith(typed) ? message.slice(typed.length).replace(/^(:\d+)?: /, '').replace(/^ /, 'this entry ') : message;
  return plainly.reduce((words, [pattern, replacement]) => words.replace(pattern, replacement), withoutAnsweredFlags(text));
}

const lacks = {
  people: who => `This list lacks ${who}. They stay members, and go into the pools. For a leaver, choose Change details on their page, or give the day in a column “left”.`,
  samples: who => `This register lacks ${who}, so they count as having given no sample.`,
};

// toSave counts a list of people against the list in force, and not against the rows of its date.
const toSave = (kind, batch, coverage, renamed) => kind === 'people' && coverage
  ? [coverage.new && `New: ${coverage.new}`, coverage.changed && `Other details: ${coverage.changed}`, nameCounts(renamed)].filter(Boolean).join('. ') || 'Nobody is new or changed'
  : [rowCounts(batch), nameCounts(renamed)].filter(Boolean).join('. ') || (batch.dates?.length && !batch.same_as && ['results', 'status'].includes(kind) ? 'No result changes, but the upload goes on record' : 'Nothing: all of this is saved already');

export function preview(kind, {report, sample, named, name_changes: renamed, coverage, conventions = [], batches: [batch], warning_details: details}, undated) {
  const names = {date: sample.rows.some(row => row.ran) ? 'Sample of' : 'Date', ran: 'Run on', group: kind === 'people' ? 'Family' : 'Pool', person: 'Person', other: 'Met', result: 'Result', ct: 'Ct', risk: 'Risk', minutes: 'Minutes', proximity: 'Proximity',
    groups: 'Groups', left: 'Gone from', consent: 'Consent', barcode: 'Barcode', state: 'Sample', test: 'Test'};
  const standIn = kind === 'people' && !coverage?.has_families && report.columns?.find(({name, heading}) => name === 'family' && standIns.includes(heading.toLowerCase()));
  const columns = Object.keys(names).filter(key => !((standIn || coverage?.has_families) && key === 'group') && sample.rows.some(row => key in row && (key !== 'ct' || row.ct > 0)))
    .map(key => [names[key], row => key === 'result' ? badge(row.result) : key === 'ct' ? row.ct > 0 && row.ct : row[key], 'whole']);
  const results = Object.entries(sample.results).reverse().map(([result, n]) => `${number(n)} ${result}`).join(', ');
  const keptOptions = conventions.filter(({option}) => !answeredOptions.includes(option)).map(describeConvention);
  const kept = [...keptOptions, ...keptOptions.length < conventions.length ? ['Those about columns, rows and sheets are shown below'] : []];
  return [
    undated && notice('warn', 'These results have no date, and would form a round of their own. Give the date of their round below.'),
    standIn && notice('warn', `This list has no Family column, so “${standIn.heading}” takes its place: gtpipe expects infection to spread within each ${standIn.heading.toLowerCase()} as it would in a family. `,
      'One case then counts against the others in it, which can tip a doubtful result. To avoid that, add a Family column, even an empty one.'),
    forPreview(details).map(warning => notice(isSevere(warning) ? 'bad' : 'warn', sentence(inWords(wordsOf(warning))))),
    coverage?.lacking && notice('warn', lacks[kind](coverage.lacking)),
    coverage?.not_asked && notice('warn', `This register has samples from ${coverage.not_asked}, who were not asked. They count against the week’s budget, and go into the plan. Upload only the people who were swabbed.`),
    h('div.columns.even',
      facts([
        ['Read as', `${report.format}, ${count(report.rows, 'row')}`],
        report.columns && ['Columns', report.columns.filter(({name}) => !(coverage?.has_families && name === 'family')).map(({name, heading}) => `${roleLabel(name)} from “${heading}”`).join(', ')],
        results && [kind === 'samples' ? 'Samples' : 'Results', results],
        named > 0 && ['Names', `${number(named)}, kept apart from the record of tests`],
        batch.dates?.some(Boolean) && [kind === 'status' ? 'Samples of' : 'Dates', dates(batch.dates)],
        ...(report.skipped ?? []).map(skip => ['Skipped', `${count(skip.rows, 'row')} from line ${skip.first_line}: ${skip.reason}`]),
        ...(report.notes ?? []).map(note => ['Note', inWords(note)]),
        kept.length > 0 && ['Kept answers', kept.map(sentence).join(' ')],
        ['To be saved', h('strong', toSave(kind, batch, coverage, renamed))],
      ]),
      sample.rows.length > 0 && h('div', table(columns, sample.rows), report.rows > sample.rows.length && h('p.quiet', `and ${count(report.rows - sample.rows.length, 'more row')}`))),
  ];
}

export async function refusal(error, file) {
  return [notice('bad', h('p', sentence(inWords(wordsOfRefusal(error))))), error.line > 0 && await excerpt(file, error.line)];
}

const excerptBytes = 8 << 20, excerptWidth = 200;

// excerpt shows the lines around one, if the file is plain text.
async function excerpt(file, line) {
  const text = await file.slice(0, excerptBytes).text().catch(() => '');
  const lines = text.split(/\r\n|\r|\n/, line + 1);
  if (text.includes('\0') || !lines[line - 1]) return null;
  const first = Math.max(line - 2, 1);
  return h('pre.excerpt', lines.slice(first - 1).map((words, i) =>
    h(first + i === line ? 'mark' : 'span', `${first + i === line ? '>' : ' '} ${String(first + i).padStart(String(line + 1).length)}  ${words.slice(0, excerptWidth)}\n`)));
}

function onward(cohort, {kind, dates: days}, retested) {
  const date = days.at(-1), go = (href, label) => h('a.button.primary', {href}, label);
  if (kind === 'status' && retested) return go(roundLink(cohort, retested, 'retests'), 'Back to the round');
  if (kind === 'results' && days.length) return go(roundLink(cohort, date, 'results'), 'Back to the round');
  return date && (kind === 'samples' || kind === 'pools') ? go(roundLink(cohort, date), 'Back to the round') : go(link(cohort, 'today'), 'Go to Today');
}

export const saved = (cohort, name, {batches: [batch], warning_details: details}, retested) => [
  h('div.heading', {role: 'status'},
    h('p', badge('decoded', 'Saved'), ' ', h('strong.id', name), h('span.quiet', batch.kind !== 'people' && ` · ${rowCounts(batch) || 'nothing new'}`)),
    may('read') && onward(cohort, batch, retested)),
  warnings(details.map(warning => inWords(wordsOf(warning)))),
];
