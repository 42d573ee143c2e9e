import {done} from './ui.js';
import {enter} from './write.js';

// save logs rows, and says so. doubts are the caller's own warnings, and then runs once the rows are logged.
export async function save(cohort, kind, rows, query, text, {doubts = [], then} = {}) {
  done(text, await enter(cohort, kind, rows, query, doubts));
  then?.();
}
