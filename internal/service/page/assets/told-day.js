// Today redraws itself when a colleague changes somebody's day of return. The family may have been
// told the earlier day by then, so a tick must ask which day was given.
import {h} from './dom.js';
import {weekday} from './format.js';
import {ask, choice} from './ui.js';

/**
 * @typedef {object} ListedTask
 * @property {string} person
 * @property {boolean} [gone] Whether the person has left the list.
 * @property {{task: string, until?: string, done?: string}} task
 */

/** DaysShown remembers every day of return that one view has shown for each open task. */
export class DaysShown {
  /** @type {Map<string, Set<string>>} */
  #days = new Map();

  /**
   * Notes the day that a task shows now.
   * @param {ListedTask} listed
   * @returns {string[]} The other days that the task has shown since it was opened.
   */
  others({person, gone, task}) {
    const key = JSON.stringify([person, task.task]);
    if (gone || task.done || !task.until) {
      this.#days.delete(key);
      return [];
    }
    const days = this.#days.get(key) ?? new Set();
    this.#days.set(key, days.add(task.until));
    return [...days].filter(day => day !== task.until);
  }
}

/**
 * Asks which of several days of return a family was told.
 * @param {string} current The day of return that holds now.
 * @param {string[]} earlier
 * @param {(day: string) => Promise<unknown>} record
 */
export const askToldDay = (current, earlier, record) => ask('Which day did you tell them?', [
  h('p', `The day of return changed while this page was open. It is now ${weekday(current)}.`),
  choice('They were told', 'until', [...earlier, current].map(day => [day, weekday(day)])),
], 'Record it', (/** @type {{until: string}} */ {until}) => record(until));
