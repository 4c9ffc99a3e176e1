import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

// Imports run one way: cli → hooks → api → adapter, revset → git → model.
const LAYERS_ABOVE = {
  cli: [],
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
    selector: `${check('hasStrict|matchStrict')} > :nth-child(2) Property > ArrayExpression[elements.length=0]`,
    message: 'in a pattern, [] matches any array',
  },
  {
    selector: `${check('ok|notOk|throws|rejects|resolves')}[arguments.length<2]`,
    message: UNNAMED,
  },
  {
    selector: `${check('equal|not|strict.*|hasStrict|match.*|notMatch|type')}[arguments.length<3]`,
    message: UNNAMED,
  },
];

function layerRules(layer, { files = [`src/${layer}/**`], needsNode = false } = {}) {
  const above = LAYERS_ABOVE[layer];
  const forbidden = [
    above.length > 0 && {
      regex: `^(\\.\\.\\x2f)+((${above.join('|')})\\x2f|index\\.js)`,
      message: `${layer} must not import ${above.join(', ')}`,
    },
    layer !== 'git' && {
      regex: 'git\\x2f(executable|isomorphic)\\x2f',
      message: 'go through the Backend interface, or a capability',
    },
    !needsNode && {
      regex: '^node:|\\.\\x2f(git\\x2f)?(executable|node)\\x2f',
      message: 'this also runs in a browser',
    },
    PURE_LAYERS.includes(layer) && { regex: '^[^.]', message: `${layer} depends on nothing` },
  ].filter(Boolean);
  const dynamically = ({ regex, message }) => ({
    selector: `ImportExpression[source.value=/${regex}/]`,
    message,
  });
  const onlyCli = (property) => ({ object: 'process', property, message: 'only cli may' });
  return {
    files,
    rules: {
      'no-restricted-imports': ['error', { patterns: forbidden }],
      'no-restricted-syntax': ['error', ...forbidden.map(dynamically)],
      ...(layer !== 'cli' && {
        'no-restricted-globals': ['error', 'console', ...(needsNode ? [] : ['process', 'Buffer'])],
        'no-restricted-properties': ['error', ...HOST_PROPERTIES.map(onlyCli)],
      }),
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
  { files: ['test/**'], rules: { 'no-restricted-syntax': ['error', ...TEST_RULES] } },
  ['api', 'adapter', 'revset', 'git', 'model'].map((layer) => layerRules(layer)),
  ['cli', 'hooks'].map((layer) => layerRules(layer, { needsNode: true })),
  layerRules('git', { files: ['src/git/{executable,node}/**'], needsNode: true }),
);
