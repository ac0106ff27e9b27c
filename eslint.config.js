import { readdirSync } from 'node:fs';
import js from '@eslint/js';
import { createNodeResolver, importX } from 'eslint-plugin-import-x';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import tseslint from 'typescript-eslint';

/** From the top down. A folder may import only from those below it, and from the files directly in lib/. */
const LAYERS = [
  ['bin', 'lambdas'],
  ...[
    'cli',
    'infra',
    'environments',
    'handler-kit',
    'demo',
    'upkeep',
    'portal',
    'workflow',
    'fetch',
    'delivery',
    'words',
    'results',
    'figures',
    'changes',
    'scoring',
    'findings',
    'companies',
    'access-logs',
    'engine',
    'archives',
    'storage',
  ].map((name) => [`lib/${name}`]),
];

const NO_IO = ['lib/figures', 'lib/changes'];
const DELIVERIES = readdirSync(new URL('lib/delivery', import.meta.url), { withFileTypes: true })
  .filter((entry) => entry.isDirectory())
  .map(({ name }) => `lib/delivery/${name}`);

const zones = [
  ...LAYERS.slice(1).map((target, index) => ({ target, from: LAYERS.slice(0, index + 1).flat() })),
  { target: 'lib/*.ts', from: LAYERS.flat() },
  { target: ['lib/cli', 'lambdas'], from: 'lib/infra' },
  { target: 'lambdas', from: 'lib/cli' },
  { target: NO_IO, from: ['lib/engine', 'lib/storage'], except: ['./content/csv-writing.ts'] },
  { target: LAYERS.flat().filter((layer) => layer !== 'lib/results'), from: 'lib/results/legacy' },
  ...DELIVERIES.map((target) => ({ target, from: DELIVERIES.filter((other) => other !== target) })),
];

export default defineConfig(
  { ignores: ['dist', 'cdk.out', '.cache', 'coverage', 'hubscore-demo'] },
  js.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: {
      'no-restricted-syntax': [
        'error',
        {
          selector: 'VariableDeclarator[id.type="ArrayPattern"] > ArrayExpression:not(:has(> SpreadElement))',
          message: 'Declare each on a line of its own.',
        },
      ],
    },
  },
  { files: ['test/**/*.ts'], extends: [tseslint.configs.recommended] },
  {
    files: ['{bin,lambdas,lib,scripts}/**/*.{ts,tsx}'],
    extends: [tseslint.configs.strictTypeChecked, tseslint.configs.stylisticTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    plugins: { 'import-x': importX },
    settings: {
      'import-x/extensions': ['.ts', '.tsx'],
      'import-x/parsers': { '@typescript-eslint/parser': ['.ts', '.tsx'] },
      'import-x/resolver-next': [createNodeResolver({ extensionAlias: { '.js': ['.ts', '.tsx', '.js'] } })],
    },
    rules: {
      'import-x/no-restricted-paths': ['error', { zones }],
      'import-x/no-cycle': ['error', { ignoreExternal: true }],
      'import-x/order': ['error', { alphabetize: { order: 'asc' } }],
      'no-restricted-imports': [
        'error',
        { patterns: ['aws-cdk-lib', 'aws-cdk-lib/*', 'constructs', 'cdk-nag'] },
      ],
      '@typescript-eslint/consistent-type-assertions': ['error', { assertionStyle: 'never' }],
      '@typescript-eslint/consistent-type-definitions': 'off',
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-confusing-void-expression': ['error', { ignoreArrowShorthand: true }],
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
    },
  },
  { files: ['lib/infra/**', 'bin/app.ts'], rules: { 'no-restricted-imports': 'off' } },
);
