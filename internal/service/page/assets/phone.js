// Phone numbers as links that a phone can dial.
import {h} from './dom.js';

/** One number, with the signs that people write between its digits. Words, commas and semicolons end it. */
const numberPattern = /(\+?\(?\d[\d ()./-]*\d)/;

/** A number has at most 15 digits (ITU-T E.164). More digits are two numbers that cannot be told apart. */
const mostDigits = 15;
const leastDigits = 4;

/**
 * Splits a cell, such as "555-0100 (home), 555-0101", into its numbers and the text around them.
 * @param {string} cell
 * @returns {{text: string, href?: string}[]}
 */
export function phoneParts(cell) {
  // A slash between spaces stands between two numbers. Any other slash follows an area code.
  return cell.split(/( \/ )/).flatMap(part => part.split(numberPattern)).filter(Boolean).map(text => {
    // The 0 in "+44 (0) 7700" is dialled only at home.
    const dialled = text.replace(/^(\+\d+ ?)\(0\)/, '$1').replace(/[^\d+]/g, '');
    const digits = dialled.replace('+', '').length;
    return digits >= leastDigits && digits <= mostDigits ? {text, href: `tel:${dialled}`} : {text};
  });
}

/**
 * @param {string} cell A person's phone number, as their list gives it.
 * @returns {HTMLElement}
 */
export const phoneLink = cell => h('span.id', phoneParts(cell).map(({text, href}) => href ? h('a', {href}, text) : text));
