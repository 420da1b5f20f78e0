import { IllegalStateError, MAX_TIMER_MS, type KeyId } from '@jcache/cache-api';
import type { GiveWay } from './call-order.js';
import { Hold } from './hold.js';
import type { MapData } from './map-data.js';
import { owned } from './ownership.js';

/** In milliseconds. */
export interface LockRequest {
  readonly timeout: number;
  readonly lease?: number;
  readonly signal?: AbortSignal;
  readonly giveWay?: GiveWay;
}

interface Waiter {
  grant(): void;
  fail(error: unknown): void;
}

/** The locks on a map's keys. Tasks of this process queue here, and the first of them asks the cluster. */
export class MapLocks {
  /** Has each key that a task of this process holds or is asking the cluster for. */
  private readonly queues = new Map<KeyId, Set<Waiter>>();
  /** Has each hold within which a task of its owner has taken the lock again. */
  private readonly innerQueues = new Map<Hold, Set<Waiter>>();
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

  /** Whether the running task owns the key, and no other task of the same owner has it now. */
  isAtHand(id: KeyId): boolean {
    const own = this.own(id);
    return own !== undefined && !this.innerQueues.has(own);
  }

  /** `undefined` if the time ran out. */
  async acquire(id: KeyId, request: LockRequest): Promise<Hold | undefined> {
    const { timeout, signal, giveWay } = request;
    this.closing.signal.throwIfAborted();
    signal?.throwIfAborted();
    const own = this.own(id);
    if (own) return this.acquireWithin(own, request);

    const end = performance.now() + timeout;
    const queue = this.queues.get(id);
    if (queue === undefined) this.queues.set(id, new Set());
    else if (!(await waitIn(queue, request))) return undefined;

    let hold: Hold | undefined;
    try {
      const stop = (): void => [this.closing.signal, signal].forEach((each) => each?.throwIfAborted());
      const grip = await this.data.grip(id, Math.max(0, end - performance.now()), stop, giveWay);
      if (grip === undefined) return undefined;
      hold = new Hold(this, id, grip, request, () => this.passOn(id, hold));
      this.holds.add(hold);
      if (!this.closing.signal.aborted) return hold;
      await hold.lapse();
      throw this.closing.signal.reason;
    } finally {
      if (hold === undefined) this.passOn(id);
    }
  }

  /** Runs a change with the key to itself, as the owner or else once the lock is free. */
  async exclusive<T>(id: KeyId, change: (hold: Hold) => Promise<T>, giveWay?: GiveWay): Promise<T> {
    const hold = (await this.acquire(id, { timeout: Infinity, giveWay }))!;
    try {
      return await hold.inTurn(() => this.data.inTurn([id], () => change(hold), giveWay));
    } finally {
      await hold.release();
    }
  }

  /**
   * Runs a change on those of the keys that nobody holds, and gives the others. It never holds some while it waits
   * for more, and so cannot deadlock with a task that takes several locks.
   */
  async onFree(
    ids: readonly KeyId[],
    change: (holds: Hold[]) => Promise<void>,
    timeout = 0,
    giveWay?: GiveWay,
  ): Promise<KeyId[]> {
    const tries = await Promise.allSettled(
      ids.map(async (id) => (this.own(id) ? undefined : this.acquire(id, { timeout, giveWay }))),
    );
    const holds = tries.flatMap((each) => (each.status === 'fulfilled' && each.value) || []);
    try {
      for (const each of tries) if (each.status === 'rejected') throw each.reason;
      const held = new Set(holds.map(({ id }) => id));
      if (holds.length > 0) {
        const changing = this.data.inTurn([...held], () => change(holds), giveWay);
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
    for (const queue of [...this.queues.values(), ...this.innerQueues.values()]) {
      for (const waiter of queue) waiter.fail(error);
    }
    await Promise.all([...this.holds].map((hold) => hold.close()));
  }

  /** The tasks of one owner exclude each other, as owners do. */
  private async acquireWithin(outer: Hold, request: LockRequest): Promise<Hold | undefined> {
    outer.reenter();
    let hold: Hold | undefined;
    try {
      const queue = this.innerQueues.get(outer);
      if (queue === undefined) this.innerQueues.set(outer, new Set());
      else if (!(await waitIn(queue, request))) return undefined;
      const onEnd = (): void => {
        this.failWithin(hold!);
        grantNext(this.innerQueues, outer);
      };
      hold = new Hold(this, outer.id, outer.grip, request, onEnd, outer);
      if (hold.isHeld) return hold;
      await hold.lapse();
      throw hold.lost();
    } finally {
      if (hold === undefined) await outer.release();
    }
  }

  private failWithin(ended: Hold): void {
    for (const waiter of this.innerQueues.get(ended) ?? []) waiter.fail(ended.lost());
  }

  private passOn(id: KeyId, ended?: Hold): void {
    if (ended) {
      this.holds.delete(ended);
      this.failWithin(ended);
    }
    grantNext(this.queues, id);
  }
}

function grantNext<K>(queues: Map<K, Set<Waiter>>, key: K): void {
  const [next] = queues.get(key)!;
  if (next === undefined) queues.delete(key);
  else next.grant();
}

/** False if the time ran out. Its timer holds the process, since a lease may be all that ends the wait. */
function waitIn(queue: Set<Waiter>, { timeout, signal, giveWay }: LockRequest): Promise<boolean> {
  if (timeout === 0) return Promise.resolve(false);
  giveWay?.();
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
