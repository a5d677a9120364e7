import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';

/** Imports point one way: src, fuzz, properties, models. */
const layer = (folder, above, packages = []) => ({
  files: [`${folder}/**/*.ts`],
  rules: {
    'no-restricted-imports': [
      'error',
      {
        patterns: [
          { regex: `^(\\.\\./)+(${above.join('|')})/`, message: `${folder}/ may not import from a layer above it.` },
          ...packages.map((regex) => ({ regex, message: `${folder}/ is pure: no I/O and no generators.` })),
        ],
      },
    ],
  },
});

export default defineConfig(
  { ignores: ['dist', 'reports', '.stryker-tmp'] },
  js.configs.recommended,
  tseslint.configs.strict,
  {
    languageOptions: { globals: { console: 'readonly', process: 'readonly' } },
    rules: { eqeqeq: 'error', '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true }] },
  },
  {
    files: ['{models,properties,fuzz,src,bench,scripts}/**/*.ts'],
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  layer('models', ['properties', 'fuzz', 'src'], ['^node:', '^fast-check$']),
  layer('properties', ['fuzz', 'src']),
  layer('fuzz', ['src']),
);
