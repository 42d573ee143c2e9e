// The questions about a file: its first rows with a choice above each column, a meaning for each
// unfamiliar value, and a tick for each title, remark and other sheet.
import {meaningLabel, questionsTitle, rankRoles, roleLabel} from './answer-words.js';
import {Answers, choices} from './answers.js';
import {h, markFocus, put} from './dom.js';
import {sentence} from './format.js';
import {asksForSheet, hasHeading} from './outline.js';
import {button, notice} from './ui.js';

/** @typedef {import('./outline.js').Column} Column */
/** @typedef {import('./outline.js').Fate} Fate */

/** @type {Partial<Record<Fate, string>>} */
const asIsLabels = {read: 'Part of the layout', known: 'The instrument’s own', empty: 'Empty'};

/** @param {Column} column */
const nameOf = column => hasHeading(column) ? `“${column.name}”` : column.name;

/**
 * Makes a list to choose from. The list cannot be set back to having no choice.
 * @param {string} label
 * @param {string} key Tells the list from all others, so that the list keeps the focus when it is drawn again.
 * @param {string} chosen
 * @param {unknown[]} options
 * @param {(value: string) => void} changed
 */
function chooser(label, key, chosen, options, changed) {
  const onchange = () => changed(element.value);
  const element = /** @type {HTMLSelectElement} */ (h(chosen ? 'select' : 'select.unanswered', {'aria-label': label, 'data-key': key, onchange},
    !chosen && h('option', {value: '', disabled: true}, 'Choose…'), options));
  element.value = chosen;
  return element;
}

/**
 * @param {string} value
 * @param {string} label
 */
const option = (value, label) => h('option', {value}, label);

/** Questions shows the answers about one file, and changes them. */
export class Questions {
  #body = h('div.region', {tabindex: -1});
  element = /** @type {HTMLDetailsElement} */ (h('details.questions', {hidden: true}, h('summary', questionsTitle), this.#body));
  /** Whether an answer has changed since the file was last read. */
  #edited = false;
  /** @type {Set<string>} The labels of ticks that were taken off since the file was last read. The outline still calls them declared. */
  #unticked = new Set();
  #onEdit;
  #onConfirm;

  /**
   * @param {string} kind
   * @param {() => void} onEdit Called when an answer changes, which makes the preview out of date.
   * @param {() => Promise<void>} onConfirm Reads the file with the answers.
   */
  constructor(kind, onEdit, onConfirm) {
    this.answers = new Answers(kind);
    this.#onEdit = onEdit;
    this.#onConfirm = onConfirm;
  }

  /**
   * Drops all answers if the file is now taken for another kind of table.
   * @param {string} kind
   */
  setKind(kind) {
    if (kind === this.answers.kind) return;
    this.answers = new Answers(kind);
    this.element.hidden = true;
  }

  /** Whether the latest reading left a column, value, row or sheet unanswered. */
  get hasOpen() {
    const {answers} = this;
    const {outline} = answers;
    const isUnaccounted = (/** @type {{fate: Fate}} */ part) => part.fate === 'unaccounted';
    return answers.openColumns.length > 0 || answers.columns.some(column => answers.isGuess(column)) || [...outline.rows, ...outline.sheets].some(isUnaccounted);
  }

  /**
   * Says where a reading that succeeded differs from the answers. A file must not be saved while the list has anything.
   * @returns {string[]}
   */
  get contradictions() {
    const {answers} = this;
    if (answers.headed !== answers.outline.headed) {
      return [answers.headed ? 'The first row is still read as data. Say what each column holds.' : 'gtpipe knows the first row as headings, and cannot read that row as data.'];
    }
    return answers.overruled.map(column => column.role
      ? `The column ${nameOf(column)} is still read as “${roleLabel(column.role)}”. Choose that for the column, take back a kept answer about it, or remove the column from the file.`
      : `The column ${nameOf(column)} cannot be read as you chose. Choose something else, or change its heading in the file.`);
  }

  /**
   * Draws the latest reading.
   * @param {boolean} unfold Whether the questions need attention. Questions that are unfolded stay so.
   */
  show(unfold) {
    const {outline} = this.answers;
    this.#edited = false;
    this.#unticked.clear();
    this.element.hidden = outline.columns.length + outline.rows.length + outline.sheets.length === 0;
    this.element.open ||= unfold;
    this.#draw();
  }

  /** @param {() => void} change */
  #edit(change) {
    change();
    this.#edited = true;
    this.#onEdit();
    this.#draw();
  }

  /**
   * Drops the answers about columns, which mean nothing in another sheet or under other headings.
   * @param {{sheet?: string, headed?: boolean}} shape
   */
  #reshape(shape) {
    const {kind, outline} = this.answers;
    this.answers = new Answers(kind, shape);
    this.answers.outline = outline;
  }

  #draw() {
    const {answers} = this;
    const refocus = markFocus(this.#body);
    const scrolled = this.#body.querySelector('.scroll')?.scrollLeft ?? 0;
    const isOtherSheet = answers.shape.sheet !== undefined && !this.#isRead(answers.shape.sheet);
    const showsSheet = !asksForSheet(answers.outline) && !isOtherSheet;
    put(this.#body, this.#sheetChooser(), showsSheet && [this.#table(), answers.columns.map(column => this.#values(column)), this.#strays()], this.#foot(showsSheet));
    this.#body.querySelector('.scroll')?.scrollTo(scrolled, 0);
    refocus();
  }

  /** @param {string} name */
  #isRead(name) { return this.answers.outline.sheets.some(sheet => sheet.name === name && sheet.fate === 'read'); }

  #sheetChooser() {
    const {outline: {sheets}, shape} = this.answers;
    if (sheets.length === 0) return null;
    const chosen = shape.sheet ?? sheets.find(sheet => sheet.fate === 'read')?.name ?? '';
    const options = sheets.map(({name}) => option(name, name));
    return h('label.actions', h('strong', 'Sheet to read'), chooser('Sheet to read', 'sheet', chosen, options, sheet => this.#edit(() => this.#reshape({sheet}))));
  }

  #table() {
    const {answers} = this;
    const {columns, headed} = answers;
    if (columns.length === 0) return null;
    const depth = Math.max(...columns.map(column => column.cells.length));
    const cellsAt = (/** @type {number} */ row) => columns.map(column => h('td', h('span.id', column.cells[row])));
    const onchange = () => this.#edit(() => this.#reshape({...answers.shape, headed: !headed}));
    return [
      h('label.check', h('input', {type: 'checkbox', 'checked': headed, 'data-key': 'headed', onchange}), 'The first row holds headings'),
      h('div.scroll', h('table',
        h('thead',
          h('tr', columns.map(column => h('td', this.#columnChooser(column), this.#remarkOn(column)))),
          h('tr', columns.map(column => h('th', {scope: 'col'}, h('span.id', column.name))))),
        h('tbody', Array.from({length: depth}, (_, row) => h('tr', cellsAt(row)))))),
    ];
  }

  /** @param {Column} column */
  #columnChooser(column) {
    const {answers} = this;
    const chosen = answers.choiceOf(column);
    // A group is named by its heading.
    const {usual, rare} = rankRoles(answers.outline.roles.filter(role => role !== 'group' || hasHeading(column)));
    const roleOptions = (/** @type {string[]} */ roles) => roles.map(role => option(role, roleLabel(role)));
    const asIs = !column.role && asIsLabels[column.fate];
    const options = [
      (asIs || chosen === choices.asIs) && option(choices.asIs, asIs || 'As gtpipe finds it'),
      roleOptions(usual),
      (column.values && !column.role || chosen === choices.byValue) && option(choices.byValue, 'Depends on what it says'),
      option(choices.notNeeded, 'Not needed'),
      rare.length > 0 && h('optgroup', {label: 'Less usual'}, roleOptions(rare)),
    ];
    const label = hasHeading(column) ? `Column ${column.name} holds` : `Column ${column.number} holds`;
    const element = chooser(label, `column ${column.number}`, chosen, options, choice => this.#edit(() => answers.choose(column, choice)));
    element.setAttribute('aria-description', this.#remarkOn(column)?.textContent ?? '');
    return element;
  }

  /** @param {Column} column */
  #remarkOn(column) {
    const concern = this.answers.concernOf(column);
    if (concern) return h('small.concern', h('strong', 'This column may matter. '), sentence(concern));
    return this.answers.isGuess(column) ? h('small.concern', 'A guess. Check the cells below.') : null;
  }

  /** @param {Column} column */
  #values(column) {
    const {answers} = this;
    const values = answers.valuesOf(column);
    if (values.length === 0 || !column.meanings) return null;
    const {meanings} = column;
    return h('fieldset', h('legend', `What each text in ${nameOf(column)} means`), h('div.fields', values.map(({text, meaning = '', suggested}) => {
      const options = meanings.map(some => option(some, some === suggested ? `${meaningLabel(some)} (suggested)` : meaningLabel(some)));
      const define = (/** @type {string} */ chosen) => this.#edit(() => answers.define(column, text, chosen));
      return h('label.field', h('span.id', text), chooser(`${text} in ${column.name} means`, `value ${column.number} ${text}`, meaning, options, define));
    })));
  }

  #strays() {
    const {outline, ignoredRows, ignoredSheets} = this.answers;
    const sheets = outline.sheets.filter(({fate}) => fate === 'unaccounted' || fate === 'declared');
    const ticks = [
      ...outline.rows.map(row => this.#tick(`${row.line ? `Line ${row.line}` : 'The sheet’s name'}: “${row.text}”`, row.text, row.fate, ignoredRows)),
      ...sheets.map(sheet => this.#tick(`The sheet “${sheet.name}”`, sheet.name, sheet.fate, ignoredSheets)),
    ];
    return ticks.length > 0 && h('fieldset', h('legend', 'Tick what is not needed'), ticks,
      h('small.quiet', 'These parts are not read. If one bears on a person or a result, correct the file instead.'));
  }

  /**
   * @param {string} label
   * @param {string} name The row's text, or the sheet's name.
   * @param {Fate} fate
   * @param {Set<string>} ignored
   */
  #tick(label, name, fate, ignored) {
    const isKept = fate === 'declared' && !ignored.has(name) && !this.#unticked.has(label);
    const onchange = () => this.#edit(() => {
      if (ignored.delete(name)) this.#unticked.add(label);
      else ignored.add(name);
    });
    return h('label.check', h('input', {type: 'checkbox', 'checked': isKept || ignored.has(name), 'disabled': isKept, 'data-key': label, onchange}),
      h('span.id', label, isKept && h('span.quiet', ' (answered already)')));
  }

  /** @param {boolean} showsSheet */
  #foot(showsSheet) {
    const {answers} = this;
    const open = showsSheet ? answers.openColumns : [];
    const confirm = () => {
      if (showsSheet) answers.confirm();
      return this.#onConfirm();
    };
    return [
      open.length > 0 && h('p', h('strong', 'Without an answer: '), h('span.id', open.map(nameOf).join(', '))),
      this.#edited && notice('waiting', 'The file has not been read with these answers yet.'),
      h('div.actions',
        button('Use these answers', confirm, this.#edited || this.hasOpen ? 'primary' : ''),
        showsSheet && answers.remaining.length > 0 && button('The other columns are not needed', () => this.#edit(() => answers.dismissRemaining()))),
      showsSheet && h('small.quiet', 'A column that is “Not needed” is never looked at again, in this file or a later one. For a status or a remark, choose “Depends on what it says”. ',
        'Saving the file keeps your answers. The headings, titles and texts that you answer about go into the log for good, so they must hold no names.'),
    ];
  }
}
