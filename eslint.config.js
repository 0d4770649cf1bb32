import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import tseslint from 'typescript-eslint';

const oneVocabulary = [
  { selector: '[accessibility="private"]:not([kind="constructor"])', message: 'Write a private member as #name.' },
  { selector: 'Identifier[name=/^(MOST|LEAST)_/]', message: 'Name a limit MAX_ or MIN_.' },
];

export default defineConfig(
  { ignores: ['dist', 'build', 'build-*', '.deps', '.tap', 'coverage', 'out'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ['lib/**/*.ts'],
    rules: {
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      'no-restricted-syntax': ['error', ...oneVocabulary],
    },
  },
  {
    files: ['lib/**/*.ts'],
    ignores: ['lib/server/**'],
    rules: {
      'no-restricted-properties': ['error', { property: 'session', message: 'Use accessOf(server).' }],
    },
  },
  { files: ['lib/panel/page/*.js'], languageOptions: { globals: globals.browser } },
  { files: ['**/*.cjs'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
);
