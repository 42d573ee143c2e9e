import {h, markFocus, put} from './dom.js';
import {capital, number, sentence} from './format.js';
import {refresh} from './live.js';

export const heading = (title, detail, ...actions) =>
  h('div.heading', h('div', h('h1', title), detail && h('p.quiet', detail)), h('div.actions', actions));

export const card = (title, actions, ...body) =>
  h('section.card', h('div.heading', h('h2', title), h('div.actions', actions)), body);

// A badge is a word with a sign, so that it does not depend on its colour.
export const badge = (kind, text = capital(kind)) => h(`span.badge.${kind}`, text);

export const stateBadge = state => badge(state, state === 'pending' ? 'Decoding' : undefined);

export const notice = (tone, ...body) => h(`div.notice.${tone}`, {role: tone === 'bad' && 'alert'}, h('div', body));

export const warnings = texts => texts.map(text => notice('warn', sentence(text)));

export const facts = pairs => h('dl.facts', pairs.filter(Boolean).map(([name, value]) => [h('dt', name), h('dd', value)]));

// table takes columns of [heading, cell of a row, classes]. Class "wide" is left out on a phone.
export function table(columns, rows) {
  const used = columns.filter(Boolean);
  return h('div.scroll', h('table',
    h('thead', h('tr', used.map(([name, , classes = '']) => h(`th.${classes}`, {scope: 'col'}, name)))),
    h('tbody', rows.map(row => h('tr', used.map(([, cell, classes = '']) => h(`td.${classes}`, cell(row))))))));
}

export const unseen = text => h('span.unseen', text);

export function pager(offset, perPage, total, go) {
  return total > perPage && h('div.pager',
    h('span.quiet', `${number(offset + 1)}–${number(Math.min(offset + perPage, total))} of ${number(total)}`),
    h('button', {type: 'button', disabled: offset === 0, onclick: () => go(offset - perPage)}, 'Previous'),
    h('button', {type: 'button', disabled: offset + perPage >= total, onclick: () => go(offset + perPage)}, 'Next'));
}

// paged shows a long list a page at a time, but prints all of it.
export function paged(items, perPage, draw) {
  const element = h('div.paged', {tabindex: -1});
  const show = offset => {
    const refocus = markFocus(element);
    put(element, draw(items.slice(offset, offset + perPage)), pager(offset, perPage, items.length, show));
    element.onafterprint = () => show(offset);
    refocus();
  };
  element.onbeforeprint = () => put(element, draw(items));
  show(0);
  return element;
}

for (const event of ['beforeprint', 'afterprint']) {
  addEventListener(event, () => document.querySelectorAll('.paged').forEach(element => element['on' + event]()));
}

// toast says how an action ended. Warnings and errors stay until they are dismissed.
export function toast(tone, text, remarks = []) {
  const note = notice(remarks.length ? 'warn' : tone, h('p', sentence(text)), remarks.map(remark => h('p', sentence(remark))));
  if (tone === 'good' && !remarks.length) setTimeout(() => note.remove(), 5000);
  else note.append(h('button', {type: 'button', onclick: () => note.remove()}, 'Dismiss'));
  document.getElementById('toast').append(note);
}

// done reports a write by its receipt, and shows what came of it.
export function done(text, receipt) {
  toast('good', receipt.events ? text : 'The log had this already, so nothing changed', receipt.warnings ?? []);
  refresh();
}

// busy does work for a control, once at a time. It does not disable the control, which would lose the focus.
async function busy(control, work, fail) {
  if (control.ariaBusy) return;
  control.ariaBusy = 'true';
  try {
    await work();
  } catch (error) {
    fail(error.message);
  }
  control.ariaBusy = null;
}

export const button = (label, work, classes = '', attributes = {}) =>
  h(`button.${classes}`, {type: 'button', ...attributes, onclick: event => busy(event.currentTarget, work, message => toast('bad', message))}, label);

export const field = (label, control, hint) => h('label.field', h('span', label), control, hint && h('small', hint));

export const select = (attributes, values, chosen, label = value => value) =>
  h('select', attributes, values.map(value => h('option', {value, selected: value === chosen}, label(value))));

export const resultChoice = legend => h('fieldset.choice', h('legend', legend),
  ['positive', 'negative', 'invalid'].map(value => h('label', h('input', {type: 'radio', name: 'result', value, required: true}), capital(value))));

// form hands its named values to submit, and shows an error above its buttons.
export function form(body, label, submit, ...otherButtons) {
  const problem = h('div');
  const control = h('button.primary', {type: 'submit'}, label);
  const onsubmit = event => {
    event.preventDefault();
    put(problem);
    const values = Object.fromEntries(new FormData(event.currentTarget));
    busy(control, () => submit(values), message => put(problem, notice('bad', sentence(message))));
  };
  return h('form', {onsubmit}, body, problem, h('div.actions', control, otherButtons));
}

// dialog opens a modal dialog, whose body is made by a function of the one that closes it.
export function dialog(title, body) {
  const refocus = markFocus(document.getElementById('main'));
  const element = h('dialog', {'aria-labelledby': 'dialog-title', onclose: () => { element.remove(); refocus(); }});
  const close = () => element.close();
  put(element, h('div.heading', h('h2', {id: 'dialog-title'}, title), h('button', {type: 'button', onclick: close}, 'Close')), body(close));
  document.body.append(element);
  element.showModal();
  element.querySelector('input')?.focus();
}

// ask is a dialog with one form, which closes once it has been submitted.
export const ask = (title, body, label, submit) =>
  dialog(title, close => form(body, label, async values => { await submit(values); close(); }));
