import type { KeyId } from '@jcache/cache-api';
import type { StoreEvent } from '../stores/store.js';
import { sameValue } from '../values/equality.js';

/** Stands in a change for the value of a key that is removed. */
export const REMOVAL = Symbol('removal');

/** The longest that an operation waits for a remote engine to report its own change. */
const ARRIVAL_LIMIT_MS = 5000;

/**
 * The events that one operation is about to cause. All events come from the store, which keeps them in order across
 * processes, so an operation must recognise its own to wait for their synchronous listeners.
 */
export class ExpectedEvents {
  private readonly deliveries: Promise<void>[] = [];
  private onArrival: (() => void) | undefined;

  constructor(private readonly changes: Map<KeyId, unknown>) {}

  /** Tells whether the event was one of these. */
  take(event: StoreEvent, delivery: Promise<void>): boolean {
    if (!this.changes.has(event.id) || !matches(event, this.changes.get(event.id))) return false;
    this.changes.delete(event.id);
    this.deliveries.push(delivery);
    this.onArrival?.();
    return true;
  }

  /** Waits for `count` events, and then for their listeners. Rejects as the first listener did that failed. */
  async delivered(count: number): Promise<void> {
    if (this.deliveries.length < count) {
      await new Promise<void>((resolve) => {
        const timer = setTimeout(resolve, ARRIVAL_LIMIT_MS);
        this.onArrival = () => {
          if (this.deliveries.length < count) return void timer.refresh();
          clearTimeout(timer);
          resolve();
        };
      });
      this.onArrival = undefined;
    }
    await allFinished(this.deliveries);
  }
}

function matches({ type, entry }: StoreEvent, change: unknown): boolean {
  if (change === REMOVAL) return type === 'REMOVED';
  try {
    return entry !== undefined && sameValue(entry.value, change);
  } catch {
    return false; // A value that cannot be decoded here was not written here.
  }
}

/** Like `Promise.all`, but it fails only once nothing is running any more. */
export async function allFinished<T>(promises: readonly (T | Promise<T>)[]): Promise<T[]> {
  await Promise.allSettled(promises);
  return Promise.all(promises);
}
