// Taking back an overrule, a note or a tick.
import {may} from './api.js';
import {h} from './dom.js';
import {button, done} from './ui.js';
import {retract} from './write.js';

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
