import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import typescript from 'typescript-eslint';

// From the bottom up. A folder may import only from itself and from the layers below its own.
const LAYERS = [
  ['core'],
  ['backend'],
  ['method'],
  ['linalg'],
  ['optim'],
  ['validation'],
  ['completion', 'rpca', 'outliers', 'tensor', 'clustering', 'psd', 'ranking', 'features'],
  ['io', 'vision'],
  ['catalogue'],
  ['cli', 'async'],
];

const layerRules = LAYERS.flatMap((layer, level) =>
  layer.map((folder) => {
    const banned = LAYERS.slice(level)
      .flat()
      .filter((other) => other !== folder);
    const pattern = {
      regex: `^(\\.\\./)+((${banned.join('|')})/|index\\.js$)`,
      message: `lib/${folder} may import only from lower layers: see docs/architecture.md.`,
    };
    return {
      files: [`lib/${folder}/**`],
      rules: { 'no-restricted-imports': ['error', { patterns: [pattern] }] },
    };
  }),
);

export default defineConfig(
  { ignores: ['dist', 'build', 'build-sanitized', 'compiled'] },
  js.configs.recommended,
  typescript.configs.strict,
  {
    rules: {
      eqeqeq: 'error',
      'no-restricted-properties': [
        'error',
        { object: 'Math', property: 'random', message: 'Use a seeded Random.' },
      ],
    },
  },
  {
    files: ['{lib,bench,scripts,examples}/**/*.{ts,js}'],
    extends: [typescript.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      // The type checker knows Node's globals.
      'no-undef': 'off',
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/no-confusing-void-expression': [
        'error',
        { ignoreArrowShorthand: true, ignoreVoidReturningFunctions: true },
      ],
    },
  },
  layerRules,
);
