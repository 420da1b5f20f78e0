import { ignore, run, type KeyId } from '@jcache/cache-api';
import { coordinationOf } from '../../cache/coordination.js';
import type { StoreSpec } from '../../stores/engine.js';
import type { MemoryEngine } from '../../stores/memory/memory-engine.js';
import type { MemoryStore } from '../../stores/memory/memory-store.js';
import type { StoredEntry, StoreEvent, Unsubscribe } from '../../stores/store.js';
import type { GridHost } from '../grid-context.js';
import type { GiveWay } from './call-order.js';
import type { EntryTimes, Grip, LoadRight, MapData, MapObserver } from './map-data.js';
import { MemoryJournal } from './memory-journal.js';
import { defaultTimes, specOf } from './settings.js';

/** There is no other process to lock out. */
const SOLE_GRIP: Grip = { thread: 0, isHeld: () => true, release: () => true };

/** A map's entries in this process, in the very store that a map-backed cache of its name uses. */
export class MemoryData implements MapData {
  readonly sharesValues = true;
  readonly journal: MemoryJournal | undefined;
  private readonly engine: MemoryEngine;
  private readonly spec: StoreSpec;
  private readonly observers = new Set<MapObserver>();
  /** Of the entries that were given one of their own. */
  private readonly idleTimes = new Map<KeyId, number>();
  private readonly stopWatching: () => void;
  private store!: MemoryStore;
  private defaults!: EntryTimes;
  private isClearing = false;

  constructor(host: GridHost, name: string) {
    this.engine = host.openMapEngine() as MemoryEngine;
    this.spec = specOf(host, name);
    const { eventJournal } = host.config.findMapConfig(name);
    this.journal = eventJournal.enabled ? new MemoryJournal(eventJournal) : undefined;
    this.open();
    this.stopWatching = this.engine.onDestroyed((store) => store === this.store && this.open());
  }

  get(id: KeyId): StoredEntry | undefined {
    return this.store.get(id, { renew: this.idleTimes.get(id) ?? this.defaults.maxIdle });
  }

  getAll(ids: readonly KeyId[]): StoredEntry[] {
    return ids.flatMap((id) => this.get(id) ?? []);
  }

  /** The live entries among these. It renews none. */
  peekAll(ids: Iterable<KeyId>): StoredEntry[] {
    return this.store.getAll([...ids]);
  }

  size(): number {
    return this.store.size();
  }

  scan(): Iterable<readonly StoredEntry[]> {
    return this.store.scan();
  }

  /** After `onCleared`, the entries of locked keys may remain. */
  observe(observer: MapObserver): Unsubscribe {
    this.observers.add(observer);
    return () => void this.observers.delete(observer);
  }

  check(): void {}

  put(id: KeyId, value: unknown, times: EntryTimes): void {
    const { ttl: limit = this.defaults.ttl ?? Infinity, maxIdle = this.defaults.maxIdle ?? Infinity } = times;
    const lifetime = Math.min(limit, maxIdle);
    this.store.put(id, { value, lifetime: { onCreate: lifetime, onUpdate: lifetime, limit } });
    if (times.maxIdle !== undefined && this.store.has(id)) this.idleTimes.set(id, maxIdle);
    coordinationOf(this.store).loads.revoke(id);
  }

  remove(id: KeyId): void {
    this.store.remove(id);
    coordinationOf(this.store).loads.revoke(id);
  }

  evict(id: KeyId): boolean {
    coordinationOf(this.store).loads.revoke(id);
    return this.store.evict(id);
  }

  clear(lockedHere: ReadonlySet<KeyId>): KeyId[] {
    coordinationOf(this.store).loads.revokeAll();
    const kept = [...lockedHere].filter((id) => this.store.has(id));
    if (kept.length === 0) {
      this.store.clear();
      return kept;
    }
    const others = [...this.scan()].map(([{ id }]) => id).filter((id) => !lockedHere.has(id));
    this.isClearing = true;
    this.store.removeAll(others);
    this.isClearing = false;
    for (const observer of this.observers) observer.onCleared();
    return kept;
  }

  destroy(): void {
    coordinationOf(this.store).loads.revokeAll();
    this.engine.destroy(this.spec.name, 'map');
  }

  /** The map's own writes revoke its loads, and a cache's write leaves an entry in the way. */
  claim(id: KeyId): LoadRight {
    const commit = (value: unknown): void => {
      if (!this.store.has(id) && !coordinationOf(this.store).locks.isHeld(id)) this.put(id, value, {});
    };
    return { stands: () => true, commit, release: ignore };
  }

  grip(): Grip {
    return SOLE_GRIP;
  }

  isGripped(): boolean {
    return false;
  }

  async inTurn<T>(ids: readonly KeyId[], change: () => Promise<T>, giveWay?: GiveWay): Promise<T> {
    const { locks } = coordinationOf(this.store);
    if (ids.some((id) => locks.isHeld(id))) giveWay?.();
    await run(locks.acquire(ids));
    try {
      return await change();
    } finally {
      locks.release(ids);
    }
  }

  close(): void {
    this.stopWatching();
    this.observers.clear();
    this.store.close();
  }

  private open(): void {
    this.defaults = defaultTimes(this.spec, this.engine.find(this.spec.name));
    const store = (this.store = this.engine.open(this.spec));
    store.subscribe((event) => store === this.store && this.onEvent(event));
    store.onCleared = (): void => {
      if (store !== this.store) return;
      this.idleTimes.clear();
      for (const observer of this.observers) observer.onCleared();
    };
  }

  private onEvent(event: StoreEvent): void {
    this.idleTimes.delete(event.id);
    if (this.isClearing) return;
    this.journal?.append(event);
    for (const observer of this.observers) observer.onEvent(event);
  }
}
