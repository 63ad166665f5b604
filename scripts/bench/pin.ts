import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';

/** The first or last core that this process may use, where there is a command to hold a process to it. */
function coreAt(end: 'first' | 'last'): string | undefined {
  if (spawnSync('taskset', ['--version']).status !== 0) return undefined;
  const cores = /Cpus_allowed_list:(.*)/.exec(readFileSync('/proc/self/status', 'utf8'))?.[1].match(/\d+/g);
  return cores?.at(end === 'first' ? 0 : -1);
}

/** What to put before a command, to hold it to the last core. */
export function pinned(): string[] {
  const core = coreAt('last');
  return core ? ['taskset', '-c', core] : [];
}

/** Holds this process to the first core, out of a pinned one's way. */
export function standAside(): void {
  const core = coreAt('first');
  if (core) spawnSync('taskset', ['--all-tasks', '-cp', core, String(process.pid)]);
}
