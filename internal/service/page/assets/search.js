// How a search on the page compares texts. The daemon's searches use phrase.Fold, which does the same.

/**
 * The letters that Unicode does not split into a plain letter and an accent.
 * @type {Record<string, string | undefined>}
 */
const plainLetters = {'ß': 'ss', 'æ': 'ae', 'œ': 'oe', 'ø': 'o', 'ł': 'l', 'đ': 'd', 'ð': 'd', 'þ': 'th', 'ı': 'i', 'ς': 'σ', '’': '\''};

/**
 * @param {string} text
 * @returns {string} The text in lower case and without accents: "Zoë" gives "zoe".
 */
export const fold = text => text.normalize('NFKD').replace(/\p{Mn}/gu, '').toLowerCase().replace(/\P{ASCII}/gu, letter => plainLetters[letter] ?? letter);
