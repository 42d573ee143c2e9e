import {anonymous, get, keepSecret, may, send, unlimited} from './api.js';
import {h} from './dom.js';
import {link} from './links.js';
import {refresh, region} from './live.js';
import {ask, button, card, choice, dialog, field, notice, table, unseen} from './ui.js';

const jobs = {
  coordinator: ['Coordinator: runs rounds, sees names', ['submit', 'read', 'names']],
  lab: ['Lab: sends pools, tubes and results, sees nobody’s state', ['lab']],
  sender: ['Sender: sends any file, sees nobody’s state', ['submit']],
  viewer: ['Viewer: sees ids and calls, no names', ['read']],
  auditor: ['Auditor: a viewer who may check the log', ['audit']],
  admin: ['Admin: everything', ['admin']],
};

export const anonymousNotice = cohort => anonymous() &&
  notice('warn', 'Nobody is signed in, so entries are anonymous and anyone at this computer sees everything. ', h('a', {href: link(cohort, 'settings')}, 'Give each person a token'));

export function tokensCard(cohort) {
  if (!may('admin') || !unlimited()) return null;
  const job = ({roles}) => Object.values(jobs).find(([, has]) => String(has) === String(roles))?.[0] ?? roles.join(', ');
  return card('Who may sign in', button('Make a token', () => make(cohort), anonymous() ? 'primary' : ''), region(() => get('v1/tokens'), ({tokens}) => !tokens.length
    ? notice('warn', 'There are no tokens, so every entry is anonymous: the log records it as made by “local”.')
    : table([
      ['Name', token => h('strong.id', token.name)], ['Role', job], ['Cohorts', token => token.cohorts?.join(', ') ?? 'All', 'wide'],
      [unseen('Revocation'), token => button(['Revoke', unseen(` ${token.name}`)], () => revoke(token.name), 'small.plain'), 'number'],
    ], tokens)));
}

function make(cohort) {
  const first = anonymous();
  ask('Make a token', [
    first && h('p', 'The first token is your own, as admin. From then on everybody needs one, and the log records who entered what.'),
    field('Name', h('input', {name: 'name', required: true, autocomplete: 'off', autocapitalize: 'off'}), 'As the log will show it, without spaces: nurse-1, for example.'),
    !first && [choice('Role', 'job', Object.entries(jobs).map(([key, [label]]) => [key, label]), 'coordinator'),
      h('label.check', h('input', {type: 'checkbox', name: 'limited', checked: true}), `Only for ${cohort}`)],
  ], 'Make it', async ({name, job = 'admin', limited}) => {
    const {secret} = await send('POST', 'v1/tokens', {}, {name: name.trim(), roles: jobs[job][1], ...limited && {cohorts: [cohort]}});
    if (first) keepSecret(secret);
    dialog(`The token of ${name}`, close => [
      notice('warn', 'It is shown only this once. Keep it like a password.'),
      h('code.secret', secret),
      h('div.actions', button('I have copied it', close, 'primary'), navigator.clipboard && button('Copy', () => navigator.clipboard.writeText(secret))),
    ]).addEventListener('close', () => first ? location.reload() : refresh());
  });
}

const revoke = name => ask(`Revoke the token of ${name}?`, h('p', 'It stops working at once. What was entered with it stays in the log.'), 'Revoke',
  () => send('POST', `v1/tokens/${encodeURIComponent(name)}/revoke`).then(refresh));
