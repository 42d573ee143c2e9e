// Every write from the page names the last event that its writer had before their eyes, so that the daemon
// can refuse to overwrite what a colleague has saved since.

let latest = 0;
let atLastGesture = 0;

/** @type {WeakMap<Node, number>} The event as of which each part of the page was drawn. */
const drawnAt = new WeakMap();

/**
 * Notes the log's last event, as an answer of the daemon gives it.
 * @param {Response} response
 */
export function noteHead(response) {
  const head = response.headers.get('Gtpipe-Head');
  // A download of calls has the event's hash after its number.
  if (head) latest = Number.parseInt(head, 10);
}

/**
 * Records that a part of the page shows the log as it stands.
 * @param {Node} part
 */
export const markCurrent = part => void drawnAt.set(part, latest);

/**
 * Records that a dialog shows no more than the part of the page from which it was opened.
 * @param {Node} dialog
 */
export const markInherited = dialog => void drawnAt.set(dialog, atLastGesture);

/** @returns {number} The event as of which the part of the page was drawn that the writer last used, or 0 if that is not known. */
export const seenByWriter = () => atLastGesture;

/** @param {Event} gesture */
function noteGesture(gesture) {
  const part = /** @type {Node | undefined} */ (gesture.composedPath().find(target => target instanceof Node && drawnAt.has(target)));
  atLastGesture = part && drawnAt.get(part) || latest;
}

for (const gesture of ['click', 'submit']) addEventListener(gesture, noteGesture, {capture: true});
