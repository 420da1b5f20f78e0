// Which locks the running task owns.
import { AsyncLocalStorage } from 'node:async_hooks';
import { processWide, type Awaitable } from '@jcache/cache-api';

const state = processWide('grid.ownership', () => ({
  storage: new AsyncLocalStorage<readonly object[]>(),
  running: 0,
}));

const NOTHING: readonly object[] = [];

export function owned(): readonly object[] {
  return (state.running > 0 && state.storage.getStore()) || NOTHING;
}

/** The storage is on only meanwhile, because on Node 20 it slows every promise of the process. */
export async function runAsOwner<T>(locks: readonly object[], work: () => Awaitable<T>): Promise<T> {
  const all = [...owned(), ...locks];
  state.running++;
  try {
    return await state.storage.run(all, work);
  } finally {
    if (--state.running === 0) state.storage.disable();
  }
}

/** For work that an owner's call merely sets off, such as a listener. It owns only what is `kept`. */
export function runAsNobody<T>(work: () => T, kept = NOTHING): T {
  return state.running > 0 ? state.storage.run(kept, work) : work();
}
