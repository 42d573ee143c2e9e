// A round's register, with the changes that are not saved yet.
import {glance, ownPath, roundPath} from './api.js';

export async function loadLines(cohort, date, whole) {
  const load = all => glance(`${ownPath(roundPath(cohort, date))}/register`, {whole: all || null});
  return new Lines(await load(whole), load, `register ${cohort} ${date}`);
}

// Lines go by their place. Of a long register only the first are known until complete has been awaited.
class Lines {
  #logged;
  #load;
  #key;
  // #changes has the state and barcode of some people. With #cleared, the others' samples are missing.
  #changes = new Map();
  #cleared = false;

  constructor(logged, load, key) {
    this.#load = load;
    this.#key = key;
    this.#take(logged);
  }

  #take(logged) {
    const {length, expected, places, isolating, barred, reasons, outside, unlisted, begun} = this.#logged = logged, spread = column => {
      const all = new Array(length);
      places.forEach((place, k) => { all[place] = column[k]; });
      return all;
    };
    Object.assign(this, {length, expected, isolating, barred, reasons, outside, unlisted, begun, ids: spread(logged.people), names: spread(logged.names), barcodes: spread(logged.barcodes), group: spread(logged.group)});
  }

  // complete reports whether it had to load the lines, which may then have moved.
  async complete() {
    if (this.#logged.places.length === this.length) return false;
    this.#take(await this.#load(true));
    return true;
  }

  // reload takes what colleagues have saved, and keeps the changes that are not saved yet.
  async reload() { this.#take(await this.#load(true)); }

  #change(i) { return this.#changes.size ? this.#changes.get(this.ids[i]) : undefined; }

  // On a budget, the lines from expected on are of people who were not asked. They are never missing, but may give a sample all the same.
  state(i) {
    if (i >= this.expected) return this.#change(i)?.state === 'received' ? 'received' : 'not-asked';
    return this.#change(i)?.state ?? this.#logged.states[i] ?? (this.#cleared ? 'missing' : 'received');
  }

  changed(i) {
    if (i >= this.expected) return this.state(i) === 'received';
    return this.state(i) !== (this.#logged.states[i] ?? 'received') || this.barcode(i) !== this.barcodes[i];
  }

  barcode(i) { return this.#change(i)?.barcode ?? this.barcodes[i]; }

  groups(i) { return this.#logged.groups[this.group[i]]; }

  where(test) {
    const places = [];
    for (let i = 0; i < this.length; i++) if (test(i)) places.push(i);
    return places;
  }

  // find returns the places of those whom a text names in one of some columns: exactly, or else in either case.
  find(text, ...columns) {
    const exact = this.where(i => columns.some(of => of(i) === text)), lower = text.toLowerCase();
    return exact.length ? exact : this.where(i => columns.some(of => of(i).toLowerCase() === lower));
  }

  get unsaved() { return this.#cleared || this.#changes.size > 0; }

  set(i, change) {
    this.#changes.set(this.ids[i], {...this.#change(i), ...change});
    this.#keep();
  }

  clear() {
    this.#cleared = true;
    for (const change of this.#changes.values()) if (change.state === 'received') delete change.state;
    this.#keep();
  }

  // The changes outlast a reload or a look at another view, but not the tab.
  #keep() {
    try {
      sessionStorage.setItem(this.#key, JSON.stringify([this.#cleared, [...this.#changes]]));
    } catch {
      sessionStorage.removeItem(this.#key); // half of the changes would pass for all
    }
  }

  restore() {
    const [cleared, changes] = JSON.parse(sessionStorage.getItem(this.#key)) ?? [false, []];
    this.#cleared = cleared;
    this.#changes = new Map(changes);
    return this;
  }

  forget() {
    sessionStorage.removeItem(this.#key);
    this.restore();
  }
}
