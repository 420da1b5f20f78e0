import { CacheException, MAX_TIMER_MS, ignore, type KeyId } from '@jcache/cache-api';
import type { GiveWay } from './call-order.js';
import type { Grip } from './map-data.js';

/** One owner's time with a key's lock. An owner that takes the lock again gets a hold within its own. */
export class Hold {
  private state: 'held' | 'released' | 'lapsed' = 'held';
  /** One for the owner, and one for each hold that is taken or awaited within this one. */
  private depth = 1;
  private turn: Promise<unknown> = Promise.resolve();
  private ending: Promise<boolean> | undefined;
  private readonly leaseEnd: number;
  private readonly timer: NodeJS.Timeout | undefined;
  /** That of the call which took it. */
  readonly giveWay: GiveWay;

  constructor(
    /** The locks of its map. */
    readonly table: { readonly name: string },
    readonly id: KeyId,
    readonly grip: Grip,
    { lease = Infinity, giveWay = ignore }: { readonly lease?: number; readonly giveWay?: GiveWay },
    private readonly onEnd: () => void,
    private readonly outer?: Hold,
  ) {
    this.giveWay = giveWay;
    this.leaseEnd = performance.now() + lease;
    if (lease <= MAX_TIMER_MS) this.timer = setTimeout(() => void this.lapse(), lease).unref();
  }

  get isHeld(): boolean {
    return this.state === 'held' && performance.now() < this.leaseEnd && (this.outer?.isHeld ?? this.grip.isHeld());
  }

  /** A task that outlives this is like any other. One whose lock was lost is told so. */
  get wasReleased(): boolean {
    return this.state === 'released';
  }

  /** A change that was asked for before the release still has the lock. */
  requireUsable(): void {
    if (!this.isHeld && !this.wasReleased) throw this.lost();
  }

  lost(): CacheException {
    return new CacheException(
      `The lock on a key of map '${this.table.name}' is no longer held: it was released, its lease ran out, or the ` +
        'cluster lost it. Another may have changed the entry since, so take the lock again and start over.',
      { code: 'JCACHE_LOCK_LOST' },
    );
  }

  reenter(): void {
    this.requireUsable();
    this.depth++;
  }

  /** Makes the owner's own changes take turns, and the lock outlast them. */
  inTurn<T>(change: () => Promise<T>): Promise<T> {
    return this.outlast(this.turn.then(() => (this.requireUsable(), change())));
  }

  outlast<T>(change: Promise<T>): Promise<T> {
    this.turn = Promise.allSettled([this.turn, change]).then(ignore);
    void this.outer?.outlast(change);
    return change;
  }

  /** False if it had been lost. */
  async release(): Promise<boolean> {
    if (!this.isHeld) return this.lapse().then(() => false);
    if (--this.depth > 0) return true;
    this.state = 'released';
    return this.end();
  }

  /** Lets the changes that are under way finish first. */
  async close(): Promise<void> {
    await this.turn;
    await this.lapse();
  }

  lapse(): Promise<boolean> {
    if (this.state === 'held') this.state = 'lapsed';
    return this.end();
  }

  private end(): Promise<boolean> {
    clearTimeout(this.timer);
    return (this.ending ??= this.turn.then(() => (this.outer ?? this.grip).release()).finally(this.onEnd));
  }
}
