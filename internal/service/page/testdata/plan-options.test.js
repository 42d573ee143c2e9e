import assert from 'node:assert/strict';
import test from 'node:test';

import {newLimits, planOption, poolFields} from '../assets/plan-options.js';

test('the form for pools has no option of the bench', () => {
  const names = poolFields.map(({name}) => name);
  assert.ok(names.includes('max-pool-size'));
  assert.ok(!names.includes('robot'));
  assert.ok(planOption('robot').choices.includes('echo'));
});

test('an unknown option throws', () => {
  assert.throws(() => planOption('colour'), /no option colour/);
});

test('only a typed limit that the settings lack is new', () => {
  const settings = {max_pool_size: 0, max_pools_per_person: 3};
  assert.deepEqual(newLimits(settings, {'max-pool-size': '8', 'max-pools-per-person': '5', 'pools': '40'}), {max_pool_size: 8});
  assert.deepEqual(newLimits(settings, {'max-pool-size': '', 'max-pools-per-person': ''}), {});
});
