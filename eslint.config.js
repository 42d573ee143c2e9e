// The linter's rules for every JavaScript file, except the files in .ci/unchecked-scripts.
import {readFileSync} from 'node:fs';

import js from '@eslint/js';
import globals from 'globals';

const lines = readFileSync(new URL('.ci/unchecked-scripts', import.meta.url), 'utf8').split('\n');
const unchecked = lines.filter(line => line && !line.startsWith('#'));

export default [
  {ignores: [...unchecked, 'dist/', '.tools/']},
  js.configs.recommended,
  {
    rules: {
      'eqeqeq': ['error', 'smart'],
      'no-implicit-coercion': 'error',
      'no-multi-assign': 'error',
      'no-return-assign': ['error', 'always'],
      'no-sequences': 'error',
      'no-shadow': 'error',
      'no-var': 'error',
      'prefer-const': 'error',
    },
  },
  {files: ['internal/service/page/assets/**'], languageOptions: {globals: globals.browser}},
  {ignores: ['internal/service/page/assets/**'], languageOptions: {globals: globals.node}},
];
