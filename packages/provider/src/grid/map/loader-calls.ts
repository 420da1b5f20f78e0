// Which loaders the running task is inside of. A call that they make must not wait for them.
import type { Awaitable, KeyId } from '@jcache/cache-api';
import { owned, runAsOwner } from './ownership.js';

export interface LoaderCall {
  readonly loader: object;
  /** Set if it loads just this key. */
  readonly id: KeyId | undefined;
  isRunning: boolean;
}

export function loaderCalls(): LoaderCall[] {
  return (owned() as readonly LoaderCall[]).filter((call) => call.loader !== undefined && call.isRunning);
}

export async function runAsLoader<T>(loader: object, id: KeyId | undefined, work: () => Awaitable<T>): Promise<T> {
  const call: LoaderCall = { loader, id, isRunning: true };
  try {
    return await runAsOwner([call], work);
  } finally {
    call.isRunning = false;
  }
}
