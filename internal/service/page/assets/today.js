import {act, disputed, evidence, testOf} from './actions.js';
import {cohortPath, glance, may, ownPath} from './api.js';
import {caseDates, caseGrounds, undoneText} from './cases.js';
import {steps} from './cohorts.js';
import {h} from './dom.js';
import {addDays, capital, count, day, number, people, sentence, shortDay, today, weekday} from './format.js';
import {link, roundLink} from './links.js';
import {refresh, region} from './live.js';
import {aboutDay} from './members.js';
import {memberCell, personName} from './names.js';
import {neverRetestedCard} from './never-retested.js';
import {pendingCard, slipNotices} from './pending.js';
import {undoButton} from './retract-action.js';
import {changes, gist} from './revisions.js';
import {startRound} from './round.js';
import {roundStatus} from './status.js';
import {budgetCard, swabsCard} from './swabs.js';
import {askToldDay, DaysShown} from './told-day.js';
import {anonymousNotice} from './tokens.js';
import {trendCard} from './trend.js';
import {ask, badge, button, card, dayPicker, done, heading, notice, steady, table, unseen} from './ui.js';
import {fileButton} from './upload.js';

const openShown = 3, atHomeShown = 8;

// frame picks the rounds to show. It holds little, so that the view is seldom drawn anew.
async function frame(cohort, chosen) {
  const [{rounds}, agenda] = await Promise.all([glance(`${cohortPath(cohort)}/rounds`), aboutDay(cohort, 'agenda', chosen)]);
  const due = rounds.filter(round => round.date <= agenda.date), current = due.at(-1);
  const open = due.filter(round => round.revision === 0 && round !== current).map(round => round.date).reverse();
  return {date: agenda.date, today: agenda.today, current: current?.date, called: due.findLast(round => round.revision > 0)?.date, open, empty: !agenda.listed && !rounds.length && !Object.keys(agenda.tasks).length && !agenda.pending.length};
}

export function todayView(cohort, chosen) {
  const steadily = Object.fromEntries(Object.keys(kinds).map(kind => [kind, steady()]));
  const daysShown = new DaysShown();
  return region(() => frame(cohort, chosen), ({date, current, called, open, empty}) => {
    if (empty) return begin(cohort);
    const status = round => roundStatus(cohort, round, h('a.button', {href: roundLink(cohort, round)}, 'Open the round'));
    const agenda = () => aboutDay(cohort, 'agenda', chosen);
    const ahead = () => agenda().then(({pending, more_pending: more}) => [pending, more]);
    return [
      heading(date === today() ? 'Today' : day(date), date === today() ? day(date) : `Today is ${day(today())}`,
        dayPicker(chosen, other => link(cohort, 'today', other)), may('submit') && button('Start a round', () => startRound(cohort, chosen), 'primary')),
      region(ahead, ([pending]) => slipNotices(cohort, pending), {waiting: ''}),
      h('div.columns',
        h('div', swabsCard(cohort, chosen), region(agenda, lists => [tasks(cohort, lists, steadily, daysShown), neverRetestedCard(cohort, lists.never_retested, lists.more_never_retested)]),
          current !== undefined && status(current), open.slice(0, openShown).map(status),
          open.length > openShown && notice('warn', h('a', {href: link(cohort, 'rounds')}, count(open.length - openShown, 'more round')), ' also without results.'),
          called !== undefined && revised(cohort)),
        h('div', budgetCard(cohort, chosen), atHome(cohort, chosen), region(ahead, ([pending, more]) => pendingCard(cohort, pending, more), {waiting: ''}),
          region(async () => (await agenda()).clusters, found => clusters(found, date), {waiting: ''}), called && trendCard(cohort, called))),
      anonymousNotice(cohort),
    ];
  });
}

// Each task has a title, what to say of a person, and the action with which it is ticked off.
const kinds = {
  'tell-no-case': {
    title: 'No longer a case', action: 'told', label: 'Told',
    about: ({undone: u}) => undoneText(u), alarm: true,
  },
  'note-past-case': {
    title: 'A past case has come to light', action: 'note', more: {reason: 'noted as a past case'}, label: 'Noted', alarm: true,
    about: ({case: c}) => [`After a correction, the pools show them positive on ${shortDay(c.since)}. They were never sent home, and their isolation would be over. `, h('strong', 'They are now on the line list.'), ' It is too late to retest; if you doubt it, overrule it on their page.'],
  },
  'send-home': {
    title: 'Send home', action: 'sent-home', label: 'Sent home',
    about: ({case: c}) => [caseDates(c), h('div', h('small.quiet.id', caseGrounds(c)))],
  },
  'tell-return': {
    title: 'New day of return', action: 'told', label: 'Told the new day',
    about: ({case: c, task}) => [h('strong', `Back on ${weekday(c.until)}`), !task.done && `, but they were told ${weekday(c.given_until)}`],
  },
  'retest': {title: 'Retest', about: ({case: c}) => [`Sample of ${shortDay(c.sample)}`, h('div', h('small.quiet', c.disputed ? disputed : evidence[c.evidence]))]},
  'test-family': {
    title: 'Test the family', action: 'advised', label: 'Advised', testable: true,
    about: ({task}, cohort) => [personName(cohort, null, task.relative), `, of the same family, is a case since ${shortDay(task.sample)}`],
  },
  'welcome-back': {
    title: 'Welcome back', action: 'welcomed-back', label: 'Welcomed back',
    about: ({case: c}) => [caseDates(c), h('div', h('small.quiet.id', caseGrounds(c)))],
  },
};

function tasks(cohort, agenda, steadily, daysShown) {
  // A list that was all ticked off when the view opened comes last.
  const over = ([key]) => agenda.tasks[key]?.open === 0;
  steadily.order ??= Object.entries(kinds).sort((a, b) => over(a) - over(b));
  const cards = steadily.order.map(([key, kind]) => taskCard(cohort, agenda.date, kind, agenda.tasks[key]?.open ?? 0, steadily[key](agenda.tasks[key]?.people ?? []), daysShown)).filter(Boolean);
  return cards.length ? cards : card(agenda.on_budget ? 'Nothing else to do' : 'Nothing to do', null, h('p.quiet', 'Nobody is to be sent home, retested or welcomed back.'));
}

function taskCard(cohort, date, {title, action, label, about, more, alarm, testable}, open, members, daysShown) {
  const givesDay = ['sent-home', 'told'].includes(action);
  const earlierDays = new Map(members.map(member => [member.person, givesDay ? daysShown.others(member) : []]));
  const due = members.filter(member => !member.gone && !member.task.done), unchanged = due.filter(member => !earlierDays.get(member.person).length);
  const why = member => [about(member, cohort), earlierDays.get(member.person).length > 0 && h('div', badge('warn', `Changed from ${earlierDays.get(member.person).map(weekday).join(', ')}`))];
  const control = member => {
    if (member.gone) return h('span.quiet', 'Off this list');
    if (member.task.done) return [badge('good', 'Done'), member.tick && [' ', undoButton(cohort, member.person, member.tick)]];
    const whose = unseen(`: ${member.person}`);
    // A tick says which day of return was on view, in case a colleague has changed it since.
    const until = givesDay && member.task.until || undefined, earlier = earlierDays.get(member.person);
    const record = told => act(cohort, action, [member.person], date, {until: told, ...more}).then(refresh);
    return may('submit') && [(!action || testable) && [button(['Enter result', whose], () => testOf(cohort, member, date), 'small'), ' '],
      action && button([label, whose], () => earlier.length ? askToldDay(until, earlier, record) : record(until), 'small')];
  };
  const all = () => ask(`${label}: ${people(unchanged.length)}?`, h('p', 'This is recorded for everybody in the list who is not ticked off yet.',
    unchanged.length < due.length && ' Whoever’s day of return has just changed is left for you to tick.'), 'Record it',
    async () => done('It is recorded', await act(cohort, action, unchanged.map(member => member.person), date, more)));
  const element = members.length > 0 && card([title, h('span.quiet', ` · ${number(open)}`)],
    action && may('submit') && members.length > 1 && button(['Tick all', unseen(`: ${label}`)], all, 'small.plain', {disabled: !unchanged.length}),
    h('div.tasks', table([['Person', member => memberCell(cohort, member)], ['Why', why], [unseen('Done'), control, 'number']], members)),
    open > due.length && h('p.quiet', `${number(open - due.length)} more will show as these are done. `, h('a', {href: link(cohort, 'cases')}, 'All cases')));
  if (alarm && open > 0) element.classList.add('alarm');
  return element;
}

function atHome(cohort, date) {
  return region(() => aboutDay(cohort, 'cases', date, {show: 'isolating'}), ({found, people: members}) =>
    card(`${people(found)} isolating`, h('a', {href: date ? link(cohort, 'cases', date) : link(cohort, 'cases')}, 'All cases'), found > 0 && [
      table([['Person', member => personName(cohort, null, member.person, member.name ?? '')], ['Back on', member => weekday(member.case.until), 'number.whole']], members.slice(0, atHomeShown)),
      found > atHomeShown && h('p.quiet', `and ${number(found - atHomeShown)} more`),
    ]));
}

const clusters = (found, date) => found.length > 0 && card('Clusters in the last 14 days', h('small.quiet', `Cases from ${shortDay(addDays(date, -13))} on`), table([
  ['Group', cluster => h('span.id', `${capital(cluster.group)} ${cluster.value}`)],
  ['New cases', cluster => [h('strong', number(cluster.cases)), ` of ${number(cluster.members)}`], 'number'],
], found.slice(0, 6)));

// undoneWarning heads the other views while a correction has undone or found a case that nobody has ticked off.
export function undoneWarning(cohort) {
  const load = () => aboutDay(cohort, 'agenda').then(agenda => ['tell-no-case', 'note-past-case'].map(kind => agenda.tasks[kind]?.open ?? 0));
  const warn = (text, label) => notice('bad', h('strong', sentence(`a correction has ${text}`)), ' ', h('a', {href: link(cohort, 'today')}, label));
  return region(load, ([undone, missed]) => [undone > 0 && warn(`undone ${count(undone, 'case')}`, 'See whom to tell'), missed > 0 && warn(`found ${count(missed, 'past case')}`, 'See who')], {waiting: ''});
}

function revised(cohort) {
  return region(() => glance(`${ownPath(cohortPath(cohort))}/revised`), ({revisions, more}) => {
    const latest = revisions.map(outcome => h('details',
      h('summary', h('strong', gist(outcome)), h('span.quiet', ` · ${shortDay(outcome.date)}, revision ${outcome.revision}`)),
      changes(cohort, outcome, 5)));
    return (latest.length > 0 || more) && card('Changed calls', null, latest,
      more && h('p.quiet', 'Older changes are not shown here. Each of the ', h('a', {href: link(cohort, 'rounds')}, 'rounds'), ' lists its own.'));
  }, {waiting: ''});
}

function begin(cohort) {
  return h('section.card.narrow',
    h('h1', 'Begin with your people'),
    steps([
      ['Upload the list of people', 'A spreadsheet with a column of ids, such as ', h('code', 'Pupil ID'), '. It may also have ', h('code', 'Name'), ', ', h('code', 'Phone'), ', ',
        h('code', 'Family'), ' and groups such as ', h('code', 'Class'), '.'],
      ['Start a round', 'It leads you from who is here, through the pools and their results, to the retests.'],
      ['Look here each morning', 'Today says whom to send home, retest or welcome back.'],
    ]),
    may('submit') && h('div.actions', fileButton(cohort, 'Upload a list', {kind: 'people'}, 'primary'), h('a.button', {href: link(cohort, 'upload')}, 'Upload other files')));
}
