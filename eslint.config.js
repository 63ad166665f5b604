import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

// What each folder of src/ may import. A frame travels one way, and so do imports.
const lower = ['formats', 'detection', 'tracking', 'blocks', 'antenna', 'kernels', 'model', 'math'];
const wired = ['outputs', 'simulation', 'frontends', 'config', ...lower];
const mayImport = {
  cli: ['service', ...wired],
  service: wired,
  outputs: ['formats', 'model'],
  simulation: ['frontends', 'formats', 'blocks', 'antenna', 'model', 'math'],
  frontends: ['formats', 'model'],
  config: ['formats', 'antenna', 'model'],
  formats: ['model'],
  detection: ['kernels', 'blocks', 'antenna', 'model', 'math'],
  tracking: ['blocks', 'model', 'math'],
  blocks: ['kernels', 'antenna', 'math'],
  antenna: ['math'],
  kernels: ['math'],
  model: ['math'],
  math: [],
};

const layerRules = Object.entries(mayImport).map(([folder, allowed]) => {
  const banned = Object.keys(mayImport).filter((other) => other !== folder && !allowed.includes(other));
  const regex = `^(\\.\\./)+(index\\.js${banned.map((name) => `|${name}/`).join('')})`;
  const message = `src/${folder} may import only: ${allowed.join(', ') || 'nothing'}.`;
  return {
    files: [`src/${folder}/**`],
    rules: { 'no-restricted-imports': ['error', { patterns: [{ regex, message }] }] },
  };
});

export default defineConfig(
  { ignores: ['dist', 'build', 'build-*'] },
  js.configs.recommended,
  typescript.configs.recommended,
  { languageOptions: { globals: globals.node }, rules: { eqeqeq: ['error', 'smart'] } },
  {
    files: ['src/**/*.ts'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: { '@typescript-eslint/explicit-module-boundary-types': 'error' },
  },
  layerRules,
);
