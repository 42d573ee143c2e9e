// Elements are only ever built from nodes and strings, never parsed from markup.

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === 'function') element.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) element.setAttribute(name, value === true ? '' : value);
  }
  put(element, children);
  return element;
}

// put replaces an element's children. Lists are flattened, and false and null left out.
export function put(element, ...children) {
  element.replaceChildren();
  for (const child of children.flat(Infinity)) {
    if (child !== false && child != null) element.append(child);
  }
}

// h makes an element, as in h('a.button', {href}, 'Plan'). The attributes may be left out.
export function h(selector, ...rest) {
  const [tag, ...classes] = selector.split('.');
  const element = document.createElement(tag);
  for (const name of classes) if (name) element.classList.add(name);
  return fill(element, rest[0]?.constructor === Object ? rest.shift() : {}, rest);
}

export const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);

// markFocus returns a function that puts the focus back where it is now, or
// else on the element that was drawn in its place.
export function markFocus(within) {
  const focused = document.activeElement;
  const identity = element => element.dataset.key ?? element.textContent;
  if (!within.contains(focused)) return () => {};
  return () => {
    const twin = focused.isConnected ? focused
      : [...within.querySelectorAll(focused.tagName)].find(other => identity(other) === identity(focused) && !other.disabled);
    (twin ?? within).focus({preventScroll: true});
  };
}
