import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, lstatSync, mkdtempSync, readlinkSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pause } from '../../frontends/reconnect.js';
import { ConfigError, messageOf } from '../../model/errors.js';

const FOLDER_PREFIX = 'chirpd-pty-';
const POLL = 0.01;
/**
 * socat makes the device's end only once the host has opened its own, so no stale frames await the host,
 * and it ends when the host closes. The shell ends it when our end of its input closes, even on kill -9.
 */
const SCRIPT = `command -v socat >/dev/null || exit 127
exec 3<&0
socat -t0 pty,raw,echo=0,link=host,wait-slave,pty-interval=${POLL} pty,raw,echo=0,link=device & relay=$!
{ read -r _ <&3; kill $relay; } >/dev/null 2>&1 &
wait $relay; rm -f host device; rmdir "$PWD"`;

const isOurs = (path: string): boolean =>
  lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink() === true &&
  readlinkSync(path).includes(FOLDER_PREFIX);

function linkTo(target: string, path: string): void {
  if (isOurs(path) && existsSync(path))
    throw new ConfigError(
      `Another chirpd simulate is playing a device at ${path}. Stop it, or choose another path.`,
    );
  try {
    if (isOurs(path)) rmSync(path);
    symlinkSync(target, path);
  } catch (error) {
    throw new ConfigError(
      `There is no serial port ${path}, and none can be made there (${messageOf(error)}). ` +
        'Give both commands a path in a folder that you can write to, such as --set source.path=/tmp/radar.',
    );
  }
}

/** Whether a port stands at `path` that is none of these pseudo-terminals. */
export const isPortPresent = (path: string): boolean => existsSync(path) && !isOurs(path);

/** Puts a pseudo-terminal at `path`, and once a host has opened it, runs `use` with the path of its far end. */
export async function withPseudoTerminal(
  path: string,
  signal: AbortSignal,
  use: (farEnd: string) => Promise<void>,
): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), FOLDER_PREFIX));
  const farEnd = join(folder, 'device');
  // Detached, so that Ctrl-C reaches us alone and the last bytes still get through.
  const shell = spawn('sh', ['-c', SCRIPT], {
    cwd: folder,
    stdio: ['pipe', 'ignore', 'ignore'],
    detached: true,
  });
  const exited = once(shell, 'exit');
  const running = (): boolean => shell.exitCode === null && shell.signalCode === null;
  let linked = false;
  try {
    linkTo(join(folder, 'host'), path);
    linked = true;
    while (!signal.aborted && running() && !existsSync(farEnd)) await pause(POLL, signal);
    if (shell.exitCode === 127) {
      throw new ConfigError(
        `There is no serial port ${path}, and making a pseudo-terminal there needs socat. ` +
          'Install it, or name a port that is wired to the host.',
      );
    }
    if (existsSync(farEnd)) await use(farEnd);
  } finally {
    if (linked) rmSync(path, { force: true });
    shell.stdin.destroy();
    await exited;
    rmSync(folder, { recursive: true, force: true });
  }
}
