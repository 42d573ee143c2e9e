// Taking the register with a barcode scanner, which types a code and Enter.
import {h, put} from './dom.js';
import {called} from './names.js';
import {ask, button, choice, field, notice} from './ui.js';

const codesKey = 'gtpipe-scanning';

// offerScan puts a scanner into an element. changed runs after each scan.
export function offerScan(element, lines, anySaved, changed) {
  ask('Scan tubes', [
    choice('What you will scan', 'codes', [['ids', 'One code for each person'], ['pairs', 'A person’s id, then their tube’s own barcode']], sessionStorage.getItem(codesKey) ?? 'ids'),
    choice('Begin with', 'from', [['none', 'No tubes: whoever is not scanned has no sample'], ['saved', 'The list as it stands']], anySaved || lines.unsaved ? 'saved' : 'none'),
  ], 'Begin', ({codes, from}) => {
    sessionStorage.setItem(codesKey, codes);
    if (from === 'none') lines.clear();
    put(element, scanner(lines, codes === 'pairs', changed));
    changed();
    setTimeout(() => element.querySelector('input').focus(), 50);
  });
}

function scanner(lines, pairs, changed) {
  // A scan that failed stays on view, since whoever scans does not watch the screen.
  const said = h('div', {role: 'status'}), failed = h('div.region'), input = h('input', {autocomplete: 'off', autocapitalize: 'off'});
  const who = i => called(lines.ids[i], lines.names[i]);
  const refuse = (...text) => failed.prepend(notice('bad', text, ' ', button('OK', ({currentTarget}) => currentTarget.closest('.notice').remove(), 'small.plain')));
  // holder is the line whose id was scanned last, and whose tube may come next.
  let holder;
  const give = (i, code) => {
    const old = lines.barcode(i);
    lines.set(i, {barcode: code});
    return notice(old ? 'warn' : 'good', `Tube ${code} belongs to `, who(i), old && `, in place of ${old}`, '. ', button('Undo', () => { lines.set(i, {barcode: old}); put(said); changed(); }, 'small.plain'));
  };
  // A code that is one sign off an id, and begins as no tube does, is more likely mistyped than a tube's.
  const mistyped = code => !lines.where(i => lines.barcode(i)[0] === code[0]).length &&
    lines.ids.some(id => id.length === code.length && id[0] === code[0] && [...id].filter((sign, k) => sign !== code[k]).length === 1);
  const scan = code => {
    const found = lines.find(code, i => lines.ids[i], i => lines.barcode(i)), [known] = found, before = holder;
    const isTube = found.length === 1 && lines.ids[known].toLowerCase() !== code.toLowerCase();
    if (found.length > 1) return refuse(`“${code}” could be several people.`);
    if (isTube && before !== undefined && before !== known) return refuse(`Tube ${code} belongs to `, who(known), '. Nothing was changed.');
    holder = pairs && found.length && !isTube ? known : undefined;
    if (found.length) {
      const again = lines.state(known) === 'received' && before !== known;
      lines.set(known, {state: 'received'});
      if (!again && known >= lines.expected) return notice('warn', who(known), ' is here, but was not asked for a swab.');
      return notice(again ? 'warn' : 'good', who(known), again ? ' was here already.' : ' is here.');
    }
    if (before === undefined) return refuse(`Nobody in this round has the id or tube “${code}”.`, pairs && ' Scan the person first.');
    if (!mistyped(code)) return give(before, code);
    return refuse(`“${code}” looks like a mistyped id. `, button(`Use it for ${lines.ids[before]}`, ({currentTarget}) => {
      currentTarget.closest('.notice').remove();
      put(said, give(before, code));
      changed();
    }, 'small.plain'));
  };
  const onsubmit = event => {
    event.preventDefault();
    if (input.value.trim()) put(said, scan(input.value.trim()));
    input.value = '';
    changed();
  };
  return h('form.asked', {onsubmit}, field('Scan or type', input, `${pairs ? 'A person’s id, then the tube’s barcode' : 'A person’s id, or a barcode that is on the list'}. Save when you have finished.`), said, failed);
}
