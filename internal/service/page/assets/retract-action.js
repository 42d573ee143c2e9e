// Taking back an overrule, a note or a tick.
import {may} from './api.js';
import {h} from './dom.js';
import {people} from './format.js';
import {button, done, unseen} from './ui.js';
import {retract, write} from './write.js';

/**
 * Returns the button that retracts an action, or nothing for somebody who may not.
 * @param {string} cohort
 * @param {number} event The action's event.
 * @param {string} text What the action was.
 */
export function retractButton(cohort, event, text) {
  const lead = [h('p.id', text), h('p', 'The entry stops counting, as if it had never been made, for everybody whom it names. The record keeps both the entry and its retraction.')];
  return may('submit') && button('Retract', async () => done('The entry is retracted', await retract(cohort, event, 'Retract this entry?', lead)), 'small');
}

/**
 * Returns the button that takes back a tick, or nothing for somebody who may not.
 * A tick of one person goes at once. A tick of a whole list can only go as a whole, so the button asks first.
 * @param {string} cohort
 * @param {string} person
 * @param {{event: number, people: number}} tick
 */
export function undoButton(cohort, person, tick) {
  const question = () => tick.people === 1 ? null : {
    title: `Undo the tick of ${people(tick.people)}?`, label: 'Undo all',
    lead: h('p', 'These people were ticked off together, so all of them go back on the list. Then tick off again whoever is done.'),
  };
  const undo = async () => done('The tick is undone', await write(cohort, {path: `/batches/${tick.event}/retract`, query: {reason: 'ticked by mistake'}, question}));
  return may('submit') && button(['Undo', unseen(`: ${person}`)], undo, 'small.plain');
}
