import assert from 'node:assert/strict';
import test from 'node:test';

import {phoneParts} from '../assets/phone.js';
import {fold} from '../assets/search.js';

test('a search ignores case and accents', () => {
  assert.equal(fold('Zoë ÉLÈVE Łøß İı'), 'zoe eleve loss ii');
});

test('each number in a cell is dialled by itself, and no text is lost', () => {
  const cells = {
    '+44 (0) 7700 900001': ['tel:+447700900001'],
    '(020) 555-0100': ['tel:0205550100'],
    '030/5550100': ['tel:0305550100'],
    '555-0100 (home), 555-0101 ext. 12': ['tel:5550100', 'tel:5550101'],
    '555-0100 / 555-0101': ['tel:5550100', 'tel:5550101'],
    '07700 900001 07700 900002': [],
    'ask the office': [],
  };
  for (const [cell, links] of Object.entries(cells)) {
    const parts = phoneParts(cell);
    assert.deepEqual(parts.flatMap(part => part.href ?? []), links);
    assert.equal(parts.map(part => part.text).join(''), cell);
  }
});
