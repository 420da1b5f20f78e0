import { ignore, isOutage } from '@jcache/cache-api';
import type { Connection } from '../connection/connection.js';
import { timedOut } from '../connection/failures.js';
import { labelOf } from '../data/data.js';
import type { RemoteMap } from '../protocol/remote-map.js';

/** The hold on a key of a book. Meanwhile, others' writes to that key wait on the member. */
export interface Hold {
  /** What this holder's own requests for that key must carry. */
  readonly thread: number;
  /** Throws unless the hold will outlast one more request. */
  check(): void;
}

/** Makes a few requests one step, under the member's lock on a key. It is never held while users' code runs. */
export class KeyGuard {
  /** How long a killed holder keeps the key. */
  private readonly lease: number;
  private readonly queues = new Map<string, Promise<unknown>>();

  constructor(
    private readonly connection: Connection,
    private readonly book: RemoteMap,
  ) {
    this.lease = Math.ceil(Math.max(2000, 3 * connection.requestTimeout));
  }

  /** `undo` runs if the hold turns out to have lapsed before the work was done. */
  hold<T>(key: Buffer, work: (hold: Hold) => Promise<T>, undo?: () => Promise<unknown>): Promise<T> {
    // Callers of this process queue here, and not against their deadline. An outage fails them all at once.
    const label = labelOf(key);
    const run = (): Promise<T> => this.locked(key, work, undo);
    const result =
      this.queues.get(label)?.then(run, (error) => (isOutage(error) ? Promise.reject(error) : run())) ?? run();
    this.queues.set(label, result);
    void result.catch(ignore).then(() => this.queues.get(label) === result && this.queues.delete(label));
    return result;
  }

  private async locked<T>(key: Buffer, work: (hold: Hold) => Promise<T>, undo?: () => Promise<unknown>): Promise<T> {
    const { description, requestTimeout } = this.connection;
    const thread = this.connection.uniqueNumber();
    const lastMoment = performance.now() + this.lease - requestTimeout;
    const check = (): void => {
      if (performance.now() > lastMoment) throw timedOut(description, requestTimeout);
    };
    let result: T;
    try {
      const isHeld = await this.book.tryLock(key, thread, this.lease, Math.ceil(requestTimeout));
      if (!isHeld) throw timedOut(description, requestTimeout);
      result = await work({ thread, check });
    } catch (error) {
      // These follow any request that is still on its way, and the caller need not wait for them.
      undo?.().catch(ignore);
      this.book.unlock(key, thread).catch(ignore);
      throw error;
    }
    const wasHeld = await this.book.unlock(key, thread).then(
      () => true,
      (error: unknown) => isOutage(error) && performance.now() < lastMoment + requestTimeout,
    );
    if (!wasHeld) await undo?.();
    return result;
  }
}
