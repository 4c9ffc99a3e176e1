import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

// Imports run one way: cli → hooks → api → adapter, revset → git → model.
const LAYERS_ABOVE = {
  hooks: ['cli'],
  api: ['cli', 'hooks'],
  adapter: ['cli', 'hooks', 'api', 'revset'],
  revset: ['cli', 'hooks', 'api', 'adapter', 'git'],
  git: ['cli', 'hooks', 'api', 'adapter', 'revset'],
  model: ['cli', 'hooks', 'api', 'adapter', 'revset', 'git'],
};
const PURE_LAYERS = ['model', 'revset'];
// The library runs inside other programs, whose process it must leave alone.
const HOST_PROPERTIES = ['exit', 'exitCode', 'stdout', 'stderr', 'on', 'once', 'chdir'];

const check = (names) =>
  `CallExpression[callee.object.name='t'][callee.property.name=/^(${names})$/]`;
const UNNAMED = 'give the check a name';
// To tap's loose comparisons a missing field is `null`, '' is 0, and `[]` matches any array.
const LOOSE = 'use strictSame, hasStrict or matchStrict; match is for text';
const TEST_RULES = [
  { selector: check('same|notSame|has'), message: LOOSE },
  { selector: `${check('match')}[arguments.1.type=/^(Object|Array)Expression$/]`, message: LOOSE },
  {
    selector: `${check('ok|notOk|throws|rejects|resolves')}[arguments.length<2]`,
    message: UNNAMED,
  },
  {
    selector: `${check('equal|not|strict.*|hasStrict|match.*|notMatch|type')}[arguments.length<3]`,
    message: UNNAMED,
  },
];

function layerRules(layer, above) {
  const isPure = PURE_LAYERS.includes(layer);
  const upward = `^(\\.\\.\\x2f)+((${above.join('|')})\\x2f|index\\.js)`;
  const message = `${layer} must not import ${above.join(', ')}`;
  const onlyCli = (property) => ({ object: 'process', property, message: 'only cli may' });
  return {
    files: [`src/${layer}/**`],
    rules: {
      'no-restricted-imports': [
        'error',
        {
          patterns: [
            { regex: upward, message },
            ...(isPure ? [{ regex: '^[^.]', message: `${layer} must run without Node` }] : []),
          ],
        },
      ],
      'no-restricted-syntax': [
        'error',
        { selector: `ImportExpression[source.value=/${upward}/]`, message },
      ],
      'no-restricted-globals': ['error', 'console', ...(isPure ? ['process', 'Buffer'] : [])],
      'no-restricted-properties': ['error', ...HOST_PROPERTIES.map(onlyCli)],
    },
  };
}

export default defineConfig(
  { ignores: ['dist', 'coverage', '.tap'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ['src/**/*.ts'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
    },
  },
  { files: ['test/**'], rules: { 'no-restricted-syntax': ['warn', ...TEST_RULES] } },
  Object.entries(LAYERS_ABOVE).map(([layer, above]) => layerRules(layer, above)),
);
