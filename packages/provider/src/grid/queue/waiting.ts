import { ignore } from '@jcache/cache-api';
import { after } from '../messaging/wait-options.js';
import type { QueueStore } from './queue-store.js';

/** Covers events that a cluster loses. */
const RECHECK_MS = 1000;

type Need = 'item' | 'room';

/** A wake-up that comes while its waiter is busy is kept for its next sleep. */
class Waiter {
  private isWoken = false;
  private resume: () => void = ignore;

  readonly wake = (): void => {
    this.isWoken = true;
    this.resume();
  };

  async sleep(): Promise<void> {
    if (!this.isWoken) await new Promise<void>((resolve) => (this.resume = resolve));
    this.isWoken = false;
  }
}

/**
 * Makes calls wait, in turn, for an item or for room. They wait here and try again when the queue changes, because a
 * request that waits on a member cannot be called off: it would take an item after its caller has gone.
 */
export class Waiting {
  private readonly lines: Record<Need, Set<Waiter>> = { item: new Set(), room: new Set() };
  private recheck: NodeJS.Timeout | undefined;
  private watching: Promise<() => Promise<void>> | undefined;

  constructor(
    private readonly store: Pick<QueueStore<unknown>, 'changes' | 'isRemote'>,
    private readonly requireRunning: () => void,
  ) {}

  /** Repeats an attempt until it gives something, or `undefined` after the timeout. No attempt is ever abandoned. */
  async for<T>(
    need: Need,
    attempt: () => Promise<T | undefined>,
    timeout: number,
    signal?: AbortSignal,
  ): Promise<T | undefined> {
    signal?.throwIfAborted();
    if (timeout === 0) return attempt();
    const waiter = new Waiter();
    let isOverdue = false;
    const cancelTimer = after(timeout, () => {
      isOverdue = true;
      waiter.wake();
    });
    signal?.addEventListener('abort', waiter.wake);
    this.lines[need].add(waiter);
    try {
      for (;;) {
        signal?.throwIfAborted();
        this.requireRunning();
        // Its turn may never have come, although there is enough for all.
        if (isOverdue) return await attempt();
        if (this.first(need) === waiter) {
          const result = await attempt();
          if (result !== undefined) return result;
          this.requireRunning();
          this.watch();
        }
        await waiter.sleep();
      }
    } finally {
      cancelTimer();
      signal?.removeEventListener('abort', waiter.wake);
      this.lines[need].delete(waiter);
      this.first(need)?.wake();
    }
  }

  /** Call it once `requireRunning` throws. */
  close(): void {
    this.stopWatching();
    for (const waiter of [...this.lines.item, ...this.lines.room]) waiter.wake();
  }

  private first(need: Need): Waiter | undefined {
    return this.lines[need].values().next().value;
  }

  private wakeFirsts(): void {
    this.first('item')?.wake();
    this.first('room')?.wake();
  }

  private watch(): void {
    this.recheck ??= setInterval(() => {
      if (this.lines.item.size + this.lines.room.size > 0) this.wakeFirsts();
      else this.stopWatching();
    }, RECHECK_MS);
    if (!this.store.isRemote) this.recheck.unref();
    if (this.watching) return;
    const watching = this.store.changes(false)(({ isAddition }) => this.first(isAddition ? 'item' : 'room')?.wake());
    this.watching = watching;
    watching.then(
      () => this.wakeFirsts(),
      () => this.watching === watching && (this.watching = undefined),
    );
  }

  private stopWatching(): void {
    clearInterval(this.recheck);
    this.watching?.then((stop) => stop()).catch(ignore);
    this.recheck = this.watching = undefined;
  }
}
