import js from '@eslint/js';
import { defineConfig, includeIgnoreFile } from 'eslint/config';
import globals from 'globals';
import { fileURLToPath } from 'node:url';
import ts from 'typescript-eslint';

/** What each package's source may import, of our packages and of the broker clients. */
const allowed = {
  core: [],
  'transport-mqtt': ['@longeron/core', 'mqtt'],
  'transport-nats': ['@longeron/core', 'nats'],
  'adapter-1553': ['@longeron/core'],
  monitor: ['@longeron/core'],
  cli: ['@longeron/[^/]+'],
};

function boundary([name, imports]) {
  const permitted = imports.map((source) => `(?!${source}(/|$))`).join('');
  const guarded = '(@longeron/[^/]+|longeron|mqtt|nats)(/|$)';
  const sibling = `(\\.\\./)+(packages/)?(${Object.keys(allowed).join('|')})/(src|dist)/`;
  const regex = `^(${permitted}${guarded}|${sibling})`;
  const message = `This import crosses the boundary of ${name}: see docs/architecture.md.`;
  const selector = `ImportExpression[source.value=/${regex.replaceAll('/', '\\u002F')}/]`;
  return {
    files: [`packages/${name}/src/**`],
    rules: {
      'no-restricted-imports': ['error', { patterns: [{ regex, message }] }],
      'no-restricted-syntax': ['error', { selector, message }],
    },
  };
}

export default defineConfig(
  includeIgnoreFile(fileURLToPath(new URL('.gitignore', import.meta.url))),
  // The output of pbjs, kept as it was written.
  { ignores: ['packages/core/test/fixtures/protobuf/report.cjs'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['**/*.ts'], extends: [ts.configs.recommended] },
  {
    files: ['{packages/*,examples,examples/*}/src/**/*.ts'],
    extends: [ts.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: { '@typescript-eslint/explicit-module-boundary-types': 'error' },
  },
  { files: ['**/test/**', '**/*.test.js'], languageOptions: { globals: globals.mocha } },
  { files: ['packages/monitor/{page,test}/**'], languageOptions: { globals: globals.browser } },
  Object.entries(allowed).map(boundary),
);
