// The outline of a file: its first rows, with the fate of each column, stray row and sheet.
// internal/files/outline/outline.go describes the fields.

/** @typedef {'read' | 'declared' | 'known' | 'empty' | 'unaccounted'} Fate */
/** @typedef {{text: string, meaning?: string, suggested?: string}} Value */
/** @typedef {{line: number, text: string, fate: Fate}} Row */
/** @typedef {{name: string, fate: Fate}} Sheet */
/** @typedef {{kind?: string, option: string, value: string}} Convention An answer that the cohort keeps. */

/**
 * @typedef {object} Column
 * @property {number} number
 * @property {string} name
 * @property {Fate} fate
 * @property {string} [role]
 * @property {string[]} cells
 * @property {Value[]} [values]
 * @property {string[]} [meanings]
 * @property {string} [concern]
 */

/**
 * @typedef {object} Outline
 * @property {boolean} headed
 * @property {boolean} judged
 * @property {Column[]} columns
 * @property {Row[]} rows
 * @property {Sheet[]} sheets
 * @property {string[]} roles
 * @property {string[][]} needs
 * @property {Convention[]} [kept]
 */

/**
 * @param {Column} column
 * @returns {boolean} Whether the column has a heading, and is not named by its number.
 */
export const hasHeading = column => column.name !== `column ${column.number}`;

/**
 * @param {Outline} outline
 * @returns {boolean} Whether the outline only asks which sheet of a workbook is meant.
 */
export const asksForSheet = outline => outline.columns.length === 0 && outline.sheets.length > 0;

/**
 * Counts the columns that gtpipe knows by their headings. A kept answer does not count, because
 * a register and a layout share the headings for the date and the id.
 * @param {Outline} outline
 * @returns {number}
 */
export function countRecognised({columns, kept = []}) {
  const isAnswered = (/** @type {Column} */ column) => kept.some(({option, value}) => option === 'column' && value === `${column.role}=${column.name}`);
  return columns.filter(column => column.role && hasHeading(column) && !isAnswered(column)).length;
}

/**
 * Returns the columns as they are if the first row does, or does not, hold headings.
 * Where the outline says the opposite, nothing is known about any column.
 * @param {Outline} outline
 * @param {boolean} headed
 * @returns {Column[]}
 */
export function columnsOf(outline, headed) {
  if (headed === outline.headed) return outline.columns;
  return outline.columns.map(column => {
    const {number} = column;
    const name = headed && column.cells[0] || `column ${number}`;
    const heading = hasHeading(column) ? column.name : '';
    const cells = headed ? column.cells.slice(1) : [heading, ...column.cells];
    return {number, name, cells, fate: 'unaccounted'};
  });
}
