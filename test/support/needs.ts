// Conditions for `test.skipIf`. What is missing skips visibly on a user's machine and fails in the
// project's CI, which sets CHIRPD_TEST_ALL.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

function lacking(what, present) {
  if (!present && process.env.CHIRPD_TEST_ALL) throw new Error(`This test needs ${what}, which is missing.`);
  return !present;
}

export const sharedPath = (path) => fileURLToPath(new URL(`../../../shared/${path}`, import.meta.url));

export const lacksShared = (path) => lacking(`../shared/${path}`, existsSync(sharedPath(path)));

export const lacksProgram = (name) =>
  lacking(`the program ${name}`, spawnSync('sh', ['-c', 'command -v "$0"', name]).status === 0);

export const lacksPythonModule = (name) =>
  lacking(`the Python module ${name}`, spawnSync('/usr/bin/python3', ['-c', `import ${name}`]).status === 0);
