import { MAX_TIMER_MS, ignore, type Awaitable } from '@jcache/cache-api';
import type { GridContext } from '../grid-context.js';
import { gridMap } from '../map/get-map.js';
import { CALLS, type Call } from './calls.js';
import { commit } from './commit.js';
import { endsTransaction, notActive, shutDown, timedOut } from './errors.js';
import { MapView } from './map-view.js';
import { TransactionLocks } from './transaction-locks.js';

/**
 * A transaction takes the maps' own key locks and keeps its changes in this process until it commits. Its calls take
 * turns, in the order that they were made.
 */
export class Transaction {
  private state: 'has not begun' | 'is active' | 'is committing' | 'has ended' = 'has not begun';
  private readonly views = new Map<string, MapView>();
  private readonly locks = new TransactionLocks();
  /** Aborts at a rollback, with what every later call fails with. */
  private readonly undoing = new AbortController();
  private turn: Promise<unknown> = Promise.resolve();
  private ending: Promise<void> | undefined;
  private deadline = Infinity;
  private timer: NodeJS.Timeout | undefined;
  private leaveInstance: () => void = ignore;

  constructor(
    private readonly grid: GridContext,
    private readonly timeout: number,
  ) {}

  async begin(): Promise<void> {
    if (this.state !== 'has not begun') throw notActive('was begun before');
    this.leaveInstance = this.grid.host.onShutdown(() => this.undo(shutDown()));
    this.state = 'is active';
    this.deadline = performance.now() + this.timeout;
    if (this.timeout > MAX_TIMER_MS) return;
    this.timer = setTimeout(() => void this.undo(timedOut(this.timeout)), this.timeout).unref();
  }

  /** Settles at the timeout even if the task never does. */
  async run<T>(task: () => Awaitable<T>): Promise<T> {
    await this.begin();
    this.timer?.ref();
    try {
      const result = await this.unlessUndone(Promise.resolve(task()));
      await this.commit();
      return result;
    } finally {
      await this.rollback();
    }
  }

  async call(name: string, method: keyof typeof CALLS, args: readonly unknown[]): Promise<unknown> {
    const call = Reflect.apply(CALLS[method], undefined, args) as Call;
    return this.inTurn(async () => this.unlessUndone(this.viewOf(name).then(call)));
  }

  commit(): Promise<void> {
    return this.inTurn(async () => {
      this.state = 'is committing';
      clearTimeout(this.timer);
      try {
        await commit([...this.views.values()], this.grid.host);
      } finally {
        await this.end();
      }
    });
  }

  async rollback(): Promise<void> {
    await this.undo(notActive('was rolled back'));
  }

  private inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = this.turn.then(async () => {
      try {
        // The timer is late after the event loop was blocked.
        if (performance.now() >= this.deadline) void this.undo(timedOut(this.timeout));
        this.undoing.signal.throwIfAborted();
        if (this.state !== 'is active') throw notActive(this.state);
        return await work();
      } catch (error) {
        await (endsTransaction(error) ? this.undo(error) : this.ending);
        throw error;
      }
    });
    this.turn = result.catch(ignore);
    return result;
  }

  private unlessUndone<T>(work: Promise<T>): Promise<T> {
    const { signal } = this.undoing;
    return new Promise((resolve, reject) => {
      const fail = (): void => reject(signal.reason);
      if (signal.aborted) fail();
      signal.addEventListener('abort', fail);
      void work.then(resolve, reject).finally(() => signal.removeEventListener('abort', fail));
    });
  }

  private async viewOf(name: string): Promise<MapView> {
    if (!this.views.has(name)) {
      const map = await gridMap(this.grid, name);
      const { locks } = await map.ready();
      this.views.set(name, new MapView(map, (id) => this.locks.acquire(locks, id, this.undoing.signal)));
    }
    return this.views.get(name)!;
  }

  /** A commit that has begun goes on. */
  private undo(reason: unknown): Promise<void> | undefined {
    if (this.state !== 'is active') return this.ending;
    this.undoing.abort(reason);
    return this.end();
  }

  private end(): Promise<void> {
    this.state = 'has ended';
    clearTimeout(this.timer);
    this.leaveInstance();
    this.views.clear();
    return (this.ending = this.locks.release());
  }
}
