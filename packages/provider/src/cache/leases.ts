import { ignore } from '@jcache/cache-api';
import type { KeyLock } from '../stores/store.js';

/** How long a claim or lock outlives a process that was killed. */
export const LEASE_MS = 5000;

/** Extends a lease until it is lost or the returned function is called. */
export function keepAlive(lease: KeyLock): () => void {
  const timer = setInterval(() => {
    lease.extend().then((held) => held || clearInterval(timer), ignore);
  }, LEASE_MS / 4).unref();
  return () => clearInterval(timer);
}

/** The pause before asking again for what another process holds: short at first, and never in step with others. */
export function backOff(attempt: number): Promise<void> {
  const pause = Math.min(2 * 1.5 ** attempt, 100) * (0.5 + Math.random() / 2);
  return new Promise((resolve) => setTimeout(resolve, pause));
}
