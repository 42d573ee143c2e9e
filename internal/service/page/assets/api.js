import {h} from './dom.js';
import {noteHead} from './seen.js';

// The secret lasts as long as the tab. It is no cookie, so no other site can make the browser send it.
const secretKey = 'gtpipe-token';
let token = null;

export class Refusal extends Error {
  constructor(status, problem) {
    super(problem.message);
    this.status = status;
    this.code = problem.code;
    this.file = problem.file;
    this.line = problem.line;
    this.outline = problem.outline;
  }
}

// Paths are relative, so that a proxy can serve the page under a prefix.
export const cohortPath = cohort => `v1/cohorts/${encodeURIComponent(cohort)}`;
export const roundPath = (cohort, date) => `${cohortPath(cohort)}/rounds/${encodeURIComponent(date || 'undated')}`;
export const ownPath = path => path.replace(/^v1/, 'page');

async function request(path, query = {}, init = {}) {
  const pairs = Object.entries(query).flatMap(([name, values]) => [values].flat().map(value => [name, value]));
  const search = new URLSearchParams(pairs.filter(([, value]) => value != null && value !== ''));
  const secret = sessionStorage.getItem(secretKey);
  const headers = secret ? {Authorization: `Bearer ${secret}`} : {};
  const response = await fetch(search.size ? `${path}?${search}` : path, {...init, headers}).catch(() => {
    throw new Refusal(0, {message: init.body instanceof File
      ? 'The server did not answer, or the file has changed since it was chosen'
      : 'The server did not answer'});
  });
  noteHead(response);
  if (response.ok) return response;
  // A request that set out before the first token was made is no reason to forget that token.
  if (response.status === 401 && token && !anonymous()) signOut();
  if (response.status === 401 && token && !document.querySelector('dialog')) location.reload();
  throw new Refusal(response.status, await response.json().catch(() => ({message: `The answer was ${response.status} ${response.statusText}`})));
}

export const get = async (path, query, signal) => (await request(path, query, {signal})).json();

// asked holds the questions of the moment, since the parts of a view often have the same one.
const asked = new Map();

// glance reads a round as it stands, without waiting for decoding. The answer may be shared.
export function glance(path, query) {
  const key = JSON.stringify([path, query], (_, value) => value ?? undefined);
  if (!asked.size) queueMicrotask(() => asked.clear());
  if (!asked.has(key)) asked.set(key, get(path, {...query, wait: 0}));
  return asked.get(key);
}

export const send = async (method, path, query, body) =>
  (await request(path, query, {method, body: body instanceof File ? body : JSON.stringify(body)})).json();

// download goes through a blob, since a link cannot carry the token. It returns the answer's headers.
export async function download(path, query, name) {
  const response = await request(path, query);
  const href = URL.createObjectURL(await response.blob());
  h('a', {href, download: name}).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
  return response.headers;
}

// identify returns the caller's token, or null if they have yet to sign in.
export async function identify() {
  try {
    return token ??= await get('v1/token');
  } catch (error) {
    if (error.status !== 401) throw error;
    sessionStorage.removeItem(secretKey);
    return null;
  }
}

export const keepSecret = secret => sessionStorage.setItem(secretKey, secret);

export async function signIn(secret) {
  // Anything else could not be put in a header.
  if (/^[!-~]+$/.test(secret)) keepSecret(secret);
  if (!await identify()) throw new Error('The server does not know this token');
}

// signOut reloads, so that nothing that was shown stays in memory.
export function signOut() {
  sessionStorage.clear();
  location.reload();
}

export const signedIn = () => sessionStorage.getItem(secretKey) !== null;

export const anonymous = () => token.name === 'local';
export const unlimited = () => !token.cohorts;

// may only decides which controls are shown; the daemon checks every request.
export const may = role => token.roles.some(has => has === role || has === 'admin' || has === 'audit' && role === 'read' || has === 'submit' && role === 'lab');
