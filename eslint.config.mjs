import { readdirSync } from 'node:fs';
import js from '@eslint/js';
import { createTypeScriptImportResolver } from 'eslint-import-resolver-typescript';
import { importX } from 'eslint-plugin-import-x';
import globals from 'globals';
import tseslint from 'typescript-eslint';

const FRONT_ENDS = ['cli', 'server', 'debug-adapter', 'extension'];
const SOURCE = ['core', 'host', ...FRONT_ENDS].map((folder) => `${folder}/**/*.ts`);

const folders = (names) => names.map((name) => `**/${name}/**`);
const forbid = (files, group, message) => ({
  files: [files],
  rules: { 'no-restricted-imports': ['error', { patterns: [{ group, message }] }] },
});

/** The folders of `core/`, lowest first. Each imports only from those before it, so no two form a circle. */
// prettier-ignore
const CORE_LAYERS = [
  'support', 'wasm', 'memory', 'cpu', 'image', 'static-analysis', 'assembler', 'kernels', 'architectures', 'scenario',
  'inspect', 'monitors', 'machine', 'schedule', 'history', 'check', 'debug', 'timeline',
];

const outside = (folder) => [
  ...['host', ...FRONT_ENDS],
  ...CORE_LAYERS.filter((layer) => layer !== folder).map((layer) => `core/${layer}`),
];

const ZONES = [
  ...CORE_LAYERS.slice(1).map((layer, below) => ({
    from: `core/${layer}`,
    target: CORE_LAYERS.slice(0, below + 1).map((lower) => `core/${lower}`),
    message: 'Imports point down the layers.',
  })),
  {
    from: ['state', 'stepping', 'signals'].map((folder) => `core/machine/${folder}`),
    target: outside('machine'),
    message: 'Only the files at the top of core/machine are its surface.',
  },
  { from: 'core/check/search', target: 'core/check/reductions', message: 'A reduction knows only its interface.' },
];

/** An architecture has a folder of its name in each of these. All other code asks its descriptor. */
const ARCHITECTURE_HOMES = ['core/architectures', 'core/assembler', 'core/cpu'];
const ARCHITECTURES = readdirSync(new URL('core/architectures', import.meta.url)).filter((name) => !name.includes('.'));
const ANY_ARCHITECTURE = `/(^|[^\\w-])(${ARCHITECTURES.join('|')})([^\\w-]|$)/i`;

export default tseslint.config(
  { ignores: ['dist', '.cache', '**/node_modules'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: { '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }], eqeqeq: 'error' },
  },
  {
    files: SOURCE,
    plugins: { 'import-x': importX },
    settings: {
      'import-x/extensions': ['.ts'],
      'import-x/parsers': { '@typescript-eslint/parser': ['.ts'] },
      'import-x/resolver-next': [createTypeScriptImportResolver()],
    },
    rules: {
      'import-x/no-cycle': ['error', { ignoreExternal: true }],
      'import-x/no-restricted-paths': ['error', { basePath: import.meta.dirname, zones: ZONES }],
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
    },
  },
  {
    files: SOURCE,
    ignores: [
      'core/architectures/index.ts',
      ...ARCHITECTURE_HOMES.flatMap((home) => ARCHITECTURES.map((name) => `${home}/${name}/**`)),
    ],
    rules: {
      'no-restricted-syntax': [
        'error',
        ...['Literal[raw', 'TemplateElement[value.raw', 'Property > Identifier[name'].map((text) => ({
          selector: `${text}=${ANY_ARCHITECTURE}]`,
          message: 'Only its own folders name an architecture. Put what differs in its descriptor.',
        })),
      ],
    },
  },
  // A synchronous require is the one way to load a module on first use without making its callers asynchronous.
  { files: ['core/cpu/x86-64/iced.ts', '**/*.cjs'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
  forbid(
    'core/**',
    ['node:*', 'vscode*', '@vscode/*', ...folders(['host', ...FRONT_ENDS])],
    'The core knows no front end and does no I/O.',
  ),
  forbid('host/**', ['vscode*', '@vscode/*', ...folders(FRONT_ENDS)], 'The host layer knows no front end.'),
  forbid('server/**', ['@vscode/*', ...folders(['cli', 'debug-adapter', 'extension'])], 'The server speaks LSP alone.'),
  forbid(
    'debug-adapter/**',
    ['vscode-language*', ...folders(['cli', 'server', 'extension'])],
    'The adapter speaks DAP alone.',
  ),
);
