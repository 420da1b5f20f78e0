// Native locks on an IMap's keys, so that Java's locks and writes respect them too.
import { ignore } from '@jcache/cache-api';
import { backOff } from '../../cache/leases.js';
import type { Connection } from '../../stores/hazelcast/connection/connection.js';
import type { RemoteMap } from '../../stores/hazelcast/protocol/remote-map.js';
import type { GiveWay } from './call-order.js';
import type { Grip } from './map-data.js';

/** How long a lock outlives a process that was killed, or whose event loop stands still. */
const LEASE_MS = 10_000;
const LONGEST_WAIT_MS = 250;

export class NativeGrip implements Grip {
  private readonly timer = setInterval(() => void this.extend().catch(ignore), LEASE_MS / 5).unref();
  private readonly generation: number;
  private isReleased = false;

  constructor(
    private readonly connection: Connection,
    private readonly map: RemoteMap,
    private readonly key: Buffer,
    readonly thread: number,
    private heldUntil: number,
  ) {
    this.generation = connection.generation;
  }

  isHeld(): boolean {
    return performance.now() < this.heldUntil && this.generation === this.connection.generation;
  }

  async release(): Promise<boolean> {
    clearInterval(this.timer);
    this.isReleased = true;
    const wasHeld = this.isHeld();
    // A lock that cannot be released lapses with its lease.
    return this.map.unlock(this.key, this.thread).then(
      () => wasHeld,
      (error: { code?: string }) => wasHeld && error.code !== 'JCACHE_REFUSED',
    );
  }

  /** Taking it once more starts its lease anew. If it had been lost, the unlock leaves it free. */
  async extend(): Promise<void> {
    const { map, key, thread } = this;
    if (!this.isHeld()) return clearInterval(this.timer);
    const asked = performance.now();
    const [isOurs, , stays] = await Promise.all([
      map.tryLock(key, thread, LEASE_MS, 0),
      map.unlock(key, thread).catch(ignore),
      map.isLocked(key),
    ]);
    if (!this.isReleased && this.isHeld()) this.heldUntil = isOurs && stays ? asked + LEASE_MS : 0;
  }
}

interface GripRequest {
  readonly key: Buffer;
  readonly timeout: number;
  readonly checkStop: () => void;
  readonly giveWay?: GiveWay;
  /** Whether a cache is in the middle of a change of the key. */
  readonly isGuarded: () => Promise<boolean>;
}

/** Waits in short requests, each of which meets its deadline. */
export async function takeGrip(
  connection: Connection,
  map: RemoteMap,
  { key, timeout, checkStop, isGuarded, giveWay }: GripRequest,
): Promise<Grip | undefined> {
  const thread = connection.uniqueNumber();
  const end = performance.now() + timeout;
  for (let attempt = 0; ; attempt++) {
    checkStop();
    if (attempt > 0) giveWay?.();
    const asked = performance.now();
    const longest = attempt === 0 ? 0 : Math.min(end - asked, connection.requestTimeout / 4, LONGEST_WAIT_MS);
    const wait = Math.max(0, Math.ceil(longest));
    let isTaken: boolean;
    try {
      const taking = map.tryLock(key, thread, LEASE_MS, wait);
      // A cache that guards the key needs the entry, and we will need the guard. It gives way if it sees our lock
      // first, and we do if it may not have. Requests for one partition are served in order.
      const guarded = wait === 0 ? isGuarded() : taking.then((taken) => taken && isGuarded());
      let mustGiveWay: boolean;
      [isTaken, mustGiveWay] = await Promise.all([taking, guarded]);
      if (isTaken && !mustGiveWay) return new NativeGrip(connection, map, key, thread, asked + LEASE_MS);
      if (isTaken) await map.unlock(key, thread);
    } catch (error) {
      map.unlock(key, thread).catch(ignore);
      throw error;
    }
    if (isTaken) await backOff(Math.min(attempt, 6));
    else if (performance.now() >= end) return undefined;
  }
}
