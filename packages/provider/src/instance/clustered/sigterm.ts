import { processWide } from '@jcache/cache-api';

const SIGTERM_EXIT_CODE = 143;

const state = processWide('members.sigterm', () => ({ leavers: new Set<() => Promise<void>>(), listener: onSigterm }));

/**
 * Where SIGTERM would end the process at once, lets a member leave first: a container's other processes are killed
 * when its main one ends. An application that handles the signal stays in charge. Gives a function that undoes this.
 */
export function leaveOnSigterm(leave: () => Promise<void>): () => void {
  state.leavers.add(leave);
  listenIfNeeded();
  return () => {
    state.leavers.delete(leave);
    listenIfNeeded();
  };
}

function listenIfNeeded(): void {
  process.off('SIGTERM', state.listener);
  // First and once, so that it sees the application's `once` handlers, and they do not see it.
  if (state.leavers.size > 0) process.prependOnceListener('SIGTERM', state.listener);
}

function onSigterm(): void {
  if (process.listenerCount('SIGTERM') > 0) return void setImmediate(listenIfNeeded);
  const leavers = [...state.leavers];
  state.leavers.clear();
  void Promise.allSettled(leavers.map((leave) => leave())).then(() => {
    // The kernel spares a container's first process the signals that it does not handle.
    if (process.pid === 1) process.exit(SIGTERM_EXIT_CODE);
    process.kill(process.pid, 'SIGTERM');
  });
}
