import {cohortPath, get, ownPath} from './api.js';
import {h, markFocus, put} from './dom.js';
import {sentence} from './format.js';
import {markCurrent} from './seen.js';

// region is a part of a view that loads its own data, and is drawn again only
// when that differs. Unless it is costly it reloads whenever there is news.
export function region(load, draw, {costly = false, waiting = 'Loading…'} = {}) {
  const element = h(costly ? 'div.region' : 'div.region.live', {tabindex: -1}, h('p.loading', waiting));
  let shown, turn = 0;
  element.reload = async () => {
    const mine = ++turn;
    element.ariaBusy = 'true';
    const answer = await load().then(data => ({data}), error => ({failure: error.message, status: error.status}));
    if (mine !== turn) return;
    element.ariaBusy = null;
    markCurrent(element);
    const text = JSON.stringify(answer);
    if (text === shown) return;
    shown = text;
    const refocus = markFocus(element);
    put(element, answer.failure ? h('p.notice.bad', {role: 'alert'}, sentence(answer.failure)) : draw(answer.data));
    refocus();
  };
  element.reload();
  return element;
}

export const refresh = () => Promise.all([...document.querySelectorAll('.live')].map(element => element.reload()));

const pause = ms => new Promise(resolve => setTimeout(resolve, ms));

const news = (cohort, after, signal) => get(`${ownPath(cohortPath(cohort))}/news`, {after}, signal);

let interrupt = new AbortController();
// A browser allows a site few connections, so a hidden tab holds none open.
document.addEventListener('visibilitychange', () => interrupt.abort());

// watch refreshes the view on a cohort's news, or without a cohort every few
// seconds, until stop is aborted. A view drawn once it resolves misses nothing.
export async function watch(cohort, stop) {
  const offline = document.getElementById('offline');
  stop.addEventListener('abort', () => interrupt.abort());
  const follow = async seq => {
    while (await pause(cohort ? 300 : 5000), !stop.aborted) {
      if (document.hidden) continue;
      const {signal} = interrupt = new AbortController();
      try {
        if (cohort) seq = await news(cohort, offline.hidden ? seq : 0, signal);
        offline.hidden = true;
        await refresh();
      } catch {
        if (signal.aborted) continue;
        offline.hidden = false;
        await pause(2000);
      }
    }
  };
  offline.hidden = true;
  follow(cohort && await news(cohort, 0));
}
