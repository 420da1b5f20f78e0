import { IllegalStateError, MAX_TIMER_MS, type KeyId } from '@jcache/cache-api';
import { Hold } from './hold.js';
import type { MapData } from './map-data.js';
import { owned } from './ownership.js';

/** In milliseconds. */
export interface LockRequest {
  readonly timeout: number;
  readonly lease?: number;
  readonly signal?: AbortSignal;
}

interface Waiter {
  grant(): void;
  fail(error: unknown): void;
}

/** The locks on a map's keys. Tasks of this process queue here, and the first of them asks the cluster. */
export class MapLocks {
  /** Has each key that a task of this process holds or is asking the cluster for. */
  private readonly queues = new Map<KeyId, Set<Waiter>>();
  private readonly holds = new Set<Hold>();
  private readonly closing = new AbortController();

  constructor(
    readonly name: string,
    private readonly data: MapData,
  ) {}

  get heldCount(): number {
    return this.holds.size;
  }

  takenHere(): Set<KeyId> {
    return new Set(this.queues.keys());
  }

  isTakenHere(id: KeyId): boolean {
    return this.queues.has(id);
  }

  /** The running task's hold on the key, which may have been lost. */
  own(id: KeyId): Hold | undefined {
    return (owned() as readonly Hold[]).findLast((hold) => hold.table === this && hold.id === id && !hold.wasReleased);
  }

  /** `undefined` if the time ran out. The owner gets its own hold again, and must release that once more. */
  async acquire(id: KeyId, { timeout, lease = Infinity, signal }: LockRequest): Promise<Hold | undefined> {
    this.closing.signal.throwIfAborted();
    signal?.throwIfAborted();
    const own = this.own(id);
    if (own) return (own.reenter(), own);

    const end = performance.now() + timeout;
    const queue = this.queues.get(id);
    if (queue === undefined) this.queues.set(id, new Set());
    else if (timeout === 0 || !(await waitIn(queue, timeout, signal))) return undefined;

    let hold: Hold | undefined;
    try {
      const stop = (): void => [this.closing.signal, signal].forEach((each) => each?.throwIfAborted());
      const grip = await this.data.grip(id, Math.max(0, end - performance.now()), stop);
      if (grip === undefined) return undefined;
      hold = new Hold(this, id, grip, lease, () => this.passOn(id, hold));
      this.holds.add(hold);
      if (!this.closing.signal.aborted) return hold;
      await hold.lapse();
      throw this.closing.signal.reason;
    } finally {
      if (hold === undefined) this.passOn(id);
    }
  }

  /** Runs a change with the key to itself, as the owner or else once the lock is free. */
  async exclusive<T>(id: KeyId, change: (hold: Hold) => Promise<T>): Promise<T> {
    const own = this.own(id);
    const hold = own ?? (await this.acquire(id, { timeout: Infinity }))!;
    try {
      return await hold.inTurn(() => this.data.inTurn([id], () => change(hold)));
    } finally {
      if (own === undefined) await hold.release();
    }
  }

  /**
   * Runs a change on those of the keys that nobody holds, and gives the others. It never holds some while it waits
   * for more, and so cannot deadlock with a task that takes several locks.
   */
  async onFree(ids: readonly KeyId[], change: (holds: Hold[]) => Promise<void>, timeout = 0): Promise<KeyId[]> {
    const tries = await Promise.allSettled(
      ids.map(async (id) => (this.own(id) ? undefined : this.acquire(id, { timeout }))),
    );
    const holds = tries.flatMap((each) => (each.status === 'fulfilled' && each.value) || []);
    try {
      for (const each of tries) if (each.status === 'rejected') throw each.reason;
      const held = new Set(holds.map(({ id }) => id));
      if (holds.length > 0) {
        const changing = this.data.inTurn([...held], () => change(holds));
        await Promise.all(holds.map((hold) => hold.outlast(changing)));
      }
      return ids.filter((id) => !held.has(id));
    } finally {
      await Promise.all(holds.map((hold) => hold.release()));
    }
  }

  /** Fails those who wait, and ends each hold once the change that it is making is done. */
  async close(): Promise<void> {
    const error = new IllegalStateError(`The instance of map '${this.name}' has been shut down.`, {
      code: 'JCACHE_CLOSED',
    });
    this.closing.abort(error);
    for (const queue of this.queues.values()) for (const waiter of queue) waiter.fail(error);
    await Promise.all([...this.holds].map((hold) => hold.close()));
  }

  private passOn(id: KeyId, ended?: Hold): void {
    if (ended) this.holds.delete(ended);
    const [next] = this.queues.get(id)!;
    if (next === undefined) this.queues.delete(id);
    else next.grant();
  }
}

/** False if the time ran out. Its timer holds the process, since a lease may be all that ends the wait. */
function waitIn(queue: Set<Waiter>, timeout: number, signal: AbortSignal | undefined): Promise<boolean> {
  return new Promise((resolve, reject) => {
    const leave = (settle: () => void): void => {
      queue.delete(waiter);
      clearInterval(timer);
      signal?.removeEventListener('abort', onAbort);
      settle();
    };
    const waiter: Waiter = { grant: () => leave(() => resolve(true)), fail: (error) => leave(() => reject(error)) };
    const onAbort = (): void => waiter.fail(signal!.reason);
    const onTime = (): void => void (timeout <= MAX_TIMER_MS && leave(() => resolve(false)));
    const timer = setInterval(onTime, Math.min(timeout, MAX_TIMER_MS));
    signal?.addEventListener('abort', onAbort);
    queue.add(waiter);
  });
}
