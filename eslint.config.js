import js from '@eslint/js';
import reactHooks from 'eslint-plugin-react-hooks';
import { defineConfig, globalIgnores } from 'eslint/config';
import typescript from 'typescript-eslint';

const DOM_GLOBALS = [
  'window',
  'document',
  'navigator',
  'location',
  'history',
  'localStorage',
  'sessionStorage',
  'self',
  'postMessage',
  'Worker',
  'FileReader',
  'DOMParser',
  'OffscreenCanvas',
  'indexedDB',
  'requestAnimationFrame',
  'fetch',
  'XMLHttpRequest',
  'WebSocket',
];
const NODE_GLOBALS = ['process', 'Buffer', 'global', 'require', 'setImmediate', '__dirname', '__filename'];

const forbid = (names, message) => ({
  'no-restricted-globals': ['error', ...names.map((name) => ({ name, message }))],
});

export default defineConfig(
  globalIgnores(['dist', 'coverage', 'test-results', 'playwright-report']),
  js.configs.recommended,
  { files: ['**/*.{ts,tsx}'], extends: [typescript.configs.recommended] },
  {
    files: ['**/*.{js,cjs}'],
    languageOptions: { globals: { console: 'readonly', process: 'readonly', URL: 'readonly' } },
  },
  {
    files: ['src/**/*.{ts,tsx}'],
    extends: [typescript.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    rules: {
      eqeqeq: 'error',
      '@typescript-eslint/no-non-null-assertion': 'off',
      '@typescript-eslint/no-confusing-void-expression': 'off',
      // Interfaces here describe plain data and functions, none of which uses `this`.
      '@typescript-eslint/unbound-method': 'off',
      // Every indexed read may be undefined to the compiler.
      '@typescript-eslint/restrict-template-expressions': ['error', { allowAny: false }],
    },
  },
  {
    files: ['src/**/*.ts'],
    ignores: ['src/{ui,cli}/**'],
    rules: forbid([...DOM_GLOBALS, ...NODE_GLOBALS, 'console'], 'The core runs in a worker and in Node alike.'),
  },
  { files: ['src/cli/**/*.ts'], rules: forbid(DOM_GLOBALS, 'The command line has no DOM and no network.') },
  {
    files: ['src/ui/**/*.{ts,tsx}'],
    extends: [reactHooks.configs.flat.recommended],
    rules: forbid(NODE_GLOBALS, 'The page has no Node.'),
  },
);
