// Making a formatter takes far longer than using it, so each is made once, and only if it is needed.
const lazily = (make, formatter) => value => (formatter ??= make()).format(value);
const numbers = options => lazily(() => new Intl.NumberFormat('en', options));
const times = options => lazily(() => new Intl.DateTimeFormat('en-GB', {day: 'numeric', month: 'short', ...options}));

export const number = numbers();

export const count = (n, one, many = one + 's') => `${number(n)} ${n === 1 ? one : many}`;

export const people = n => count(n, 'person', 'people');

export const capital = text => text.charAt(0).toUpperCase() + text.slice(1);

// sentence finishes a message of the daemon. A first word that looks like an id or a file's name keeps its case.
export const sentence = text => text.replace(/^[a-z]+(?= )(?! (is|was|has) )|^(there|it|nobody|nothing)\b/, capital) + (/[.?!]$/.test(text) ? '' : '.');

// percent never rounds to a certainty that the model does not have.
export function percent(p) {
  if (p < 0.001) return '<0.1%';
  if (p > 0.999) return '>99.9%';
  return (100 * p).toFixed(1) + '%';
}

export const significant = numbers({maximumSignificantDigits: 3});

const withoutYear = times({timeZone: 'UTC'});
const withYear = times({timeZone: 'UTC', year: 'numeric'});
const withWeekday = times({timeZone: 'UTC', year: 'numeric', weekday: 'short'});
const dayOfWeek = times({timeZone: 'UTC', weekday: 'short'});
const withClock = times({year: 'numeric', hour: '2-digit', minute: '2-digit'});

// Dates are YYYY-MM-DD, and the undated round's is empty.
export const day = date => date ? withWeekday(new Date(date)).replace(',', '') : 'no date';

// shortDay and weekday leave out only the present year, so that a mistyped one shows.
const thisYear = date => date.slice(0, 4) === today().slice(0, 4);
export const shortDay = date => date ? (thisYear(date) ? withoutYear : withYear)(new Date(date)) : 'no date';

export const weekday = date => date && thisYear(date) ? dayOfWeek(new Date(date)).replace(',', '') : day(date);
export const roundName = date => date ? `the round of ${shortDay(date)}` : 'the undated round';

export const moment = time => withClock(new Date(time));

export const addDays = (date, days) => new Date(Date.parse(date) + days * 864e5).toISOString().slice(0, 10);

// The cohort's day comes from the daemon. Outside a cohort there is none, and every date shows its year.
let cohortDay = '';
export const today = () => cohortDay;
export const setToday = date => { cohortDay = date; };

export const dates = list => list.length > 2
  ? `${count(list.length, 'date')}, ${shortDay(list[0])} to ${shortDay(list.at(-1))}`
  : list.map(shortDay).join(', ');

export const cohortName = title => title.normalize('NFD').replace(/['’\p{M}]/gu, '').replace(/[\s&,/()]+/g, ' ').trim().replaceAll(' ', '_');

// cohortTitle undoes what Create a cohort did to the spaces of a name.
export const cohortTitle = cohort => cohort.replaceAll('_', ' ');
