// What a person has said about one file, and the options of an upload that say the same.
import {columnsOf, hasHeading} from './outline.js';

/** @typedef {import('./outline.js').Outline} Outline */
/** @typedef {import('./outline.js').Column} Column */
/** @typedef {import('./outline.js').Value} Value */

/** The choices for a column, beside the roles. asIs is for a column that needs no answer and has no role. */
export const choices = {open: '', notNeeded: 'not-needed', byValue: 'by-value', asIs: 'as-is'};

/** @param {string} choice */
const isRole = choice => !Object.values(choices).includes(choice);

/** A column that gtpipe would take for one of these roles decides who is called negative. */
const decisiveRoles = ['result', 'state', 'present', 'absent'];

/**
 * Returns what the outline says of a column. A guessed role counts, and an open column is never "Not needed".
 * @param {Column} column
 * @returns {string}
 */
function outlinedChoice(column) {
  if (column.role) return column.role;
  if (column.values?.some(value => value.meaning)) return choices.byValue;
  if (column.fate === 'declared') return choices.notNeeded;
  return column.fate === 'unaccounted' ? choices.open : choices.asIs;
}

/** Answers holds the answers about one sheet of a file, read as one kind of table. Columns are known by their numbers. */
export class Answers {
  /** @type {Map<number, string>} */
  #chosen = new Map();
  /** @type {Map<number, Map<string, string>>} The meaning of each text, by column. */
  #meanings = new Map();
  /** @type {Set<string>} The roles that were taken from columns which were read without an answer. */
  #unbound = new Set();
  /** @type {Set<number>} The columns that the daemon has judged, and so has had the chance to raise a concern about. */
  #judged = new Set();
  /** @type {Map<number, string>} The daemon drops a concern once the column is declared, so the concern is held here. */
  #concerns = new Map();
  /** @type {Set<string>} */
  ignoredRows = new Set();
  /** @type {Set<string>} */
  ignoredSheets = new Set();
  /** @type {Outline} */
  outline = {headed: true, judged: false, columns: [], rows: [], sheets: [], roles: [], needs: []};

  /**
   * @param {string} kind
   * @param {{sheet?: string, headed?: boolean}} [shape] The sheet to read and whether it has headings, if the person has said.
   */
  constructor(kind, shape = {}) {
    this.kind = kind;
    this.shape = shape;
  }

  /**
   * Takes the outline of the latest reading.
   * @param {Outline} outline
   * @param {boolean} complete Whether all rows were read. Only then has the daemon judged the columns.
   */
  learn(outline, complete) {
    this.outline = outline;
    const judged = complete && outline.judged && outline.headed === this.headed;
    for (const column of this.columns) {
      if (judged && column.fate !== 'declared') this.#judged.add(column.number);
      if (column.concern) this.#concerns.set(column.number, column.concern);
    }
  }

  get headed() { return this.shape.headed ?? this.outline.headed; }

  get columns() { return columnsOf(this.outline, this.headed); }

  /**
   * Returns a column's choice. A column is open while its role is given to another column by a later choice.
   * The role comes back when the other column moves on, since the arrow keys pass through every option of a list.
   * @param {Column} column
   * @returns {string}
   */
  choiceOf(column) {
    const choice = this.#chosen.get(column.number) ?? outlinedChoice(column);
    if (!isRole(choice) || choice === 'group') return choice;
    const [holder = column.number] = [...this.#chosen].findLast(([, other]) => other === choice) ?? [];
    return holder === column.number ? choice : choices.open;
  }

  /** @param {Column} column */
  concernOf(column) { return this.#concerns.get(column.number); }

  /** @param {Column} column */
  isGuess(column) { return column.fate === 'unaccounted' && Boolean(column.role) && !this.#chosen.has(column.number); }

  /**
   * @param {Column} column
   * @param {string} choice
   */
  choose(column, choice) {
    if (column.role && column.fate === 'read' && !this.#chosen.has(column.number)) this.#unbound.add(column.role);
    // The map's order is the order of choosing.
    this.#chosen.delete(column.number);
    this.#chosen.set(column.number, choice);
    this.#meanings.delete(column.number);
    if (choice !== choices.byValue) return;
    for (const {text, meaning, suggested} of column.values ?? []) {
      if (suggested && !meaning) this.define(column, text, suggested);
    }
  }

  /**
   * @param {Column} column
   * @param {string} text
   * @param {string} meaning
   */
  define(column, text, meaning) {
    const defined = this.#meanings.get(column.number) ?? new Map();
    this.#meanings.set(column.number, defined.set(text, meaning));
  }

  /**
   * Returns the texts of a column that take a meaning under the column's choice, each with its meaning so far.
   * @param {Column} column
   * @returns {Value[]}
   */
  valuesOf(column) {
    if (this.choiceOf(column) !== (column.role ?? choices.byValue)) return [];
    const values = new Map(column.values?.map(value => [value.text, value]));
    for (const [text, meaning] of this.#meanings.get(column.number) ?? []) values.set(text, {...values.get(text), text, meaning});
    return [...values.values()];
  }

  /** The open columns about which the daemon has no concern. */
  get remaining() { return this.columns.filter(column => this.choiceOf(column) === choices.open && !this.concernOf(column)); }

  /** Sets the remaining columns to "Not needed". A column with a text such as "OK" or "leaked" is read by its values instead. */
  dismissRemaining() {
    for (const column of this.remaining) {
      const isRemark = column.values?.some(value => value.suggested);
      this.choose(column, isRemark ? choices.byValue : choices.notNeeded);
    }
  }

  /** Makes answers of the guesses. Without headings every role becomes an answer, since one answer ends the reading by position. */
  confirm() {
    for (const column of this.columns) {
      const isImplied = this.isGuess(column) || !this.headed && column.role && !this.#chosen.has(column.number);
      if (isImplied || this.#chosen.has(column.number)) this.#chosen.set(column.number, this.choiceOf(column));
    }
  }

  /** The columns that were set to "Not needed" before the daemon could judge them. */
  get unjudged() {
    return this.columns.filter(({number}) => this.#chosen.get(number) === choices.notNeeded && !this.#judged.has(number));
  }

  /**
   * Takes the outline of a reading in which the unjudged columns were not declared. A column that seems to matter is open again.
   * @param {Outline} trial
   */
  judge(trial) {
    for (const {number} of this.unjudged) {
      const {role = '', concern} = trial.columns[number - 1] ?? {};
      const reason = decisiveRoles.includes(role) ? 'it seems to say what became of each sample' : concern;
      this.#judged.add(number);
      if (!reason) continue;
      this.#concerns.set(number, reason);
      this.#chosen.set(number, choices.open);
    }
  }

  /** The sets of roles of which the table needs one, and has none. */
  get lacking() {
    const chosen = this.columns.map(column => this.choiceOf(column));
    return this.outline.needs.filter(roles => !roles.some(role => chosen.includes(role)));
  }

  /** The columns that lack a choice, or the meaning of some text. */
  get openColumns() {
    return this.columns.filter(column => this.choiceOf(column) === choices.open || this.valuesOf(column).some(value => !value.meaning));
  }

  /** The columns that the latest reading did not read as chosen. A heading such as "Class" is a group whatever is chosen. */
  get overruled() {
    return this.columns.filter(column => {
      const choice = this.choiceOf(column);
      if (!this.#chosen.has(column.number) || choice === column.role) return false;
      return isRole(choice) || Boolean(column.role);
    });
  }

  /**
   * Returns the answers as options of an upload. An option without answers is left out.
   * @param {Column[]} [undeclared] Columns that are not to be declared as not needed.
   * @returns {Record<string, string[]>}
   */
  query(undeclared = []) {
    const {columns} = this;
    const namesOf = (/** @type {string} */ choice) => columns.filter(column => this.#chosen.get(column.number) === choice).map(column => column.name);
    const options = {
      'sheet': this.shape.sheet ? [this.shape.sheet] : [],
      'column': this.outline.roles.flatMap(role => this.#placesOf(role).map(place => `${role}=${place}`)),
      'group': namesOf('group'),
      'ignore-column': namesOf(choices.notNeeded).filter(name => !undeclared.some(column => column.name === name)),
      'value': columns.flatMap(({number, name}) => [...this.#meanings.get(number) ?? []].map(([text, meaning]) => `${name}=${text}:${meaning}`)),
      'ignore-row': [...this.ignoredRows],
      'ignore-sheet': [...this.ignoredSheets],
    };
    // Without the kind in front, a title such as "Results: week 9" would be taken for an option of that kind of file.
    const given = Object.entries(options).filter(([, values]) => values.length > 0);
    return Object.fromEntries(given.map(([name, values]) => [name, values.map(value => `${this.kind}:${value}`)]));
  }

  /**
   * Returns the headings, number or "none" to send for a role. The daemon takes the last one that a file has.
   * They replace the cohort's, so the cohort's headings for other shapes of file are sent again.
   * Every file has a number and "none", so either comes first.
   * @param {string} role
   * @returns {string[]}
   */
  #placesOf(role) {
    const {columns} = this;
    const holder = columns.find(column => this.#chosen.has(column.number) && this.choiceOf(column) === role);
    if (role === 'group' || !holder && !this.#unbound.has(role)) return [];
    const kept = (this.outline.kept ?? []).filter(({option, value}) => option === 'column' && value.startsWith(`${role}=`));
    const places = kept.map(({value}) => value.slice(role.length + 1));
    const ownHeadings = columns.map(column => headingKey(column.name));
    const otherHeadings = places.filter(place => !/^(\d+|none)$/.test(place) && !ownHeadings.includes(headingKey(place)));
    if (!holder) return ['none', ...otherHeadings];
    const isFirstOfName = columns.find(column => column.name === holder.name)?.number === holder.number;
    if (!hasHeading(holder) || !isFirstOfName) return [String(holder.number), ...otherHeadings];
    return [...places.filter(place => place === 'none'), ...otherHeadings, holder.name];
  }
}

/**
 * Makes two spellings of a heading equal if they differ only in case, accents, spacing or punctuation.
 * @param {string} heading
 */
const headingKey = heading => heading.normalize('NFD').toLowerCase().replace(/[^\p{L}\p{N}]/gu, '') || heading;
