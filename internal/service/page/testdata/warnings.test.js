import assert from 'node:assert/strict';
import test from 'node:test';

import {except, forPreview, isSevere, wordsOf, wordsOfRefusal} from '../assets/warnings.js';

const warning = (code, more = {}) => ({code, severity: 'caution', text: 'any words', ...more});
const codes = warnings => warnings.map(({code}) => code);

test('a warning is severe by its severity, whatever its words', () => {
  assert.equal(isSevere(warning('far-date', {severity: 'severe'})), true);
  assert.equal(isSevere(warning('repeated-rows', {severity: 'info', text: 'check the id.csv: 1 row repeated exactly'})), false);
});

test('the page prefers the plain wording', () => {
  assert.equal(wordsOf(warning('unlisted-person', {plain: 'check the id'})), 'check the id');
  assert.equal(wordsOf(warning('pools-grown')), 'any words');
});

test('warnings are left out by code', () => {
  assert.deepEqual(codes(except([warning('a'), warning('b'), warning('c')], 'a', 'c')), ['b']);
});

test('a preview puts a reused file first, and leaves changed pools to their own notice', () => {
  const all = ['unknown-pool', 'tested-pools-changed', 'far-date', 'file-reused'].map(code => warning(code));
  assert.deepEqual(codes(forPreview(all)), ['file-reused', 'unknown-pool', 'far-date']);
});

test('a refusal keeps its place when it is reworded', () => {
  const refusal = {message: 'c.csv:2: give --date', file: 'c.csv', line: 2};
  assert.equal(wordsOfRefusal({...refusal, code: 'missing-date'}), 'c.csv:2: it has no date. Say below which day it is of');
  assert.equal(wordsOfRefusal({...refusal, code: 'missing-column'}), refusal.message);
  assert.equal(wordsOfRefusal(refusal), refusal.message);
});
