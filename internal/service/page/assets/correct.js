// Changes to a round that has calls are shown before they are made.
import {cohortPath, enter, ownPath, send} from './api.js';
import {h} from './dom.js';
import {capital, count, people, roundName, shortDay} from './format.js';
import {personName} from './names.js';
import {inWords} from './preview.js';
import {changes, gist} from './revisions.js';
import {ask, done, notice, reasonField, warnings} from './ui.js';
import {except, wordsOf} from './warnings.js';

const roundsNamed = 3, peopleNamed = 20;

function consequences({date, later, changes}) {
  const now = call => changes.filter(change => change.after === call).length;
  return [
    now('positive') > 0 && ` ${people(now('positive'))} may become a ${later ? 'past ' : ''}case from ${shortDay(date)}.`,
    now('retest') > 0 && ` ${people(now('retest'))} would be in doubt, and may need a retest.`,
  ];
}

// effectsOf says whose calls a preview would change.
export function effectsOf(cohort, {effects = [], lost, gained, batches: [batch] = [{}]}) {
  const unseen = effects.at(-1)?.later, unchanged = effects.filter(round => !round.waits && !round.changes.length);
  const who = ids => [ids.slice(0, peopleNamed).map((person, i) => [i > 0 && ', ', personName(cohort, null, person)]), ids.length > peopleNamed && '…'];
  const effect = round => {
    if (round.waits) return notice('warn', `${capital(roundName(round.date))} would wait for results, so its cases may change. Look at Today afterwards.`);
    if (!round.changes.length) return null;
    const undoes = round.changes.some(change => change.before === 'positive' || round.later > 0 && change.after === 'positive');
    return [notice(undoes ? 'bad' : 'warn', h('strong', `This would ${round.corrected ? '' : 'also '}change ${count(round.changes.length, 'call')} of ${roundName(round.date)}: `), gist(round), '.', consequences(round)), changes(cohort, round, 8, 'Would be')];
  };
  return [
    batch.repooled > 0 && notice('bad', `It changes who was in ${count(batch.repooled, 'pool')} with a result. Save it only if these are the pools that the lab really made.`),
    lost && notice('bad', h('strong', `This takes back the positive test of ${people(lost.length)}: `), who(lost), '. Whoever is a case by that test alone will no longer be one.'),
    gained && notice('warn', h('strong', `${people(gained.length)} would have a positive test, and so be a case: `), who(gained), '.'),
    effects.map(effect),
    unchanged.length > 0 && h('p', `No call would change in ${unchanged.length > roundsNamed ? count(unchanged.length, 'other round') : unchanged.map(round => roundName(round.date)).join(' or ')}.`),
    unseen > 0 && notice('warn', `${count(unseen, 'later round')} will be worked out again too, and may change in ways that are not shown here. After saving, look at Today for new cases, retests and changed calls.`),
  ];
}

export const isCorrection = ({effects = [], batches: [batch]}) => batch.repooled > 0 || effects.some(round => round.corrected && !round.waits || round.changes.length > 0);

// save logs rows. If they correct a round or look like a slip, it first shows that, and asks.
// doubts are the caller's own warnings, and then runs once the rows are logged.
export async function save(cohort, kind, rows, query, text, {doubts = [], then} = {}) {
  const taken = await send('POST', `${ownPath(cohortPath(cohort))}/preview/${kind}`, query, rows), corrects = isCorrection(taken) || kind === 'status' && taken.batches[0].changed > 0;
  const log = async more => {
    const receipt = await enter(cohort, kind, rows, {...query, ...more});
    done(text, {...receipt, warnings: receipt.warnings.filter(warning => !taken.warnings.includes(warning))});
    then?.();
  };
  // That a correction corrects is no news.
  const remarks = [...doubts, ...except(taken.warning_details, 'positive-taken-back', 'tested-pools-changed').map(wordsOf)].map(remark => inWords(remark, query.name));
  if (corrects) ask('Save this correction?', [effectsOf(cohort, taken), warnings(remarks), !query.reason && reasonField()], 'Save correction', log);
  else if (remarks.length) ask('Check before you save', warnings(remarks), 'Save anyway', () => log({'keep-tested': true}));
  else await log({'keep-tested': true});
}
