import { spawn, type ChildProcessWithoutNullStreams, type SpawnOptionsWithoutStdio } from 'node:child_process';
import type { Socket } from 'node:net';

/** How long a process that was asked to end may take before it is killed. */
export const GRACE_SECONDS = 60;

/**
 * Leaves a watcher behind and becomes the command, which so keeps the id that Node knows. The watcher reads a pipe
 * that closes however Node ends. While it lives, its process group keeps that id from being given to another.
 */
const WATCHER = `
exec 3<&0
(
  read -r _ <&3
  kill -TERM $$ && kill -CONT $$ || exit
  waited=0
  while [ $waited -lt ${GRACE_SECONDS} ]; do sleep 1; kill -0 $$ || exit; waited=$((waited + 1)); done
  kill -KILL $$
) >/dev/null 2>&1 &
exec "$@" </dev/null 3<&-
`;

/** Starts a process that gets SIGTERM when this one ends, even by SIGKILL, and none of the terminal's signals. */
export function spawnTied(
  command: string,
  args: readonly string[],
  options: SpawnOptionsWithoutStdio = {},
): ChildProcessWithoutNullStreams {
  // Windows ends a child with its parent by itself.
  if (process.platform === 'win32') return spawn(command, args, { ...options, windowsHide: true });
  return spawn('/bin/sh', ['-c', WATCHER, 'jcache-member', command, ...args], { ...options, detached: true });
}

/** Sets whether a child and its pipes keep this process alive. */
export function setHoldsProcess(child: ChildProcessWithoutNullStreams, holds: boolean): void {
  for (const handle of [child, ...([child.stdin, child.stdout, child.stderr] as Socket[])]) {
    if (holds) handle.ref();
    else handle.unref();
  }
}
