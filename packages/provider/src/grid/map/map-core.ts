import { IllegalStateError, ignore, type KeyId, type Logger } from '@jcache/cache-api';
import type { Change } from '../../cache/write-behind-queue.js';
import { allFinished } from '../../cache/expected-events.js';
import { cloneValue } from '../../values/clone.js';
import type { GiveWay } from './call-order.js';
import type { Hold } from './hold.js';
import { MapListeners } from './listeners.js';
import { loaderCalls } from './loader-calls.js';
import { MapLoads } from './loads.js';
import { MapLocks } from './locks.js';
import type { EntryTimes, MapData } from './map-data.js';
import { runAsNobody } from './ownership.js';
import type { Persistence } from './persistence.js';

/** A change of a key that is held. Its value is the map's own copy. */
export interface HeldChange extends Change {
  readonly hold: Hold;
  readonly times?: EntryTimes;
}

/** So many keys' requests still meet one deadline on a cluster. */
const BATCH = 100;
/** How long an operation that passes over locked keys waits for one, which may only be in the middle of a write. */
const BRIEF_WAIT_MS = 100;

function* batchesOf(ids: readonly KeyId[]): Iterable<KeyId[]> {
  for (let from = 0; from < ids.length; from += BATCH) yield ids.slice(from, from + BATCH);
}

/** A map's reads and changes by key id, with its loader, store and locks taken into account. */
export class MapCore {
  readonly locks: MapLocks;
  readonly listeners: MapListeners;
  private readonly loads: MapLoads | undefined;
  private initialLoad: Promise<void> | undefined;
  private isLoaded = false;

  constructor(
    readonly name: string,
    readonly data: MapData,
    readonly persistence: Persistence | undefined,
    logger: Logger,
  ) {
    this.locks = new MapLocks(name, data);
    this.listeners = new MapListeners(name, data, logger);
    this.loads = persistence && new MapLoads(data, this.locks, persistence);
  }

  /** Settles after the initial load. One that failed is tried again at the next call. */
  ready(onlyReadsKeys = false): Promise<void> | undefined {
    if (this.persistence === undefined || this.isLoaded) return undefined;
    const calls = loaderCalls();
    const load = async (): Promise<void> => {
      await this.loadAll(undefined, false);
      this.isLoaded = true;
    };
    if (this.persistence.isCalling) {
      if (onlyReadsKeys) return undefined;
      throw new IllegalStateError(
        `The loader of map '${this.name}' made a call of that map which waits for the initial load. Until that is ` +
          'over, it can use only get, getAll and containsKey.',
      );
    }
    // Two maps' loaders may read each other, and a miss is loaded anyway.
    if (onlyReadsKeys && calls.length > 0) return undefined;
    return (this.initialLoad ??= runAsNobody(load, calls).catch((error: unknown) => {
      this.initialLoad = undefined;
      throw error;
    }));
  }

  /** A value that the map holds, as a reader may have it. */
  copy(value: unknown): unknown {
    return (this.data.sharesValues ? cloneValue(value) : value) ?? undefined;
  }

  /** Loads keys that have no entry, and gives copies of the values that there are. */
  async loadMissing(ids: readonly KeyId[]): Promise<Map<KeyId, unknown>> {
    const values = new Map<KeyId, unknown>();
    if (this.loads === undefined) return values;
    // A load that is under way may be waiting for the loader that asks, so a loader joins none.
    const isInLoader = loaderCalls().length > 0;
    const apart = new Set(isInLoader ? ids.filter((id) => this.loads!.isLoading(id)) : []);
    const own = new Set(ids.filter((id) => !apart.has(id) && this.locks.isAtHand(id) && this.locks.own(id)!.isHeld));
    for (const batch of batchesOf([...apart])) {
      for (const [id, value] of await this.persistence!.load(batch)) values.set(id, value);
    }
    for (const batch of batchesOf(ids.filter((id) => !own.has(id) && !apart.has(id)))) {
      for (const [id, value] of await this.loads.load(batch)) values.set(id, cloneValue(value));
    }
    for (const id of own) {
      const value = await this.locks.exclusive(id, (hold) => this.current(hold, () => true));
      if (value !== undefined) values.set(id, value);
    }
    return values;
  }

  /** A copy of the held key's value. One that had to be loaded is put in the map if `keeps` says so. */
  async current(hold: Hold, keeps?: (value: unknown) => boolean): Promise<unknown> {
    const entry = await this.data.get(hold.id);
    if (entry !== undefined) return this.copy(entry.value);
    if (this.persistence) hold.giveWay();
    const loaded = (await this.persistence?.load([hold.id]))?.get(hold.id);
    if (loaded !== undefined && keeps?.(loaded)) await this.apply({ id: hold.id, hold, removed: false, value: loaded });
    return cloneValue(loaded);
  }

  /** The write path: changes of one kind go to the store, and those that it took go into the map. */
  async commit(changes: readonly HeldChange[]): Promise<void> {
    if (!this.persistence?.writes) return void (await allFinished(changes.map((change) => this.apply(change))));
    for (const { removed, value } of changes) if (!removed) await this.data.check(value);
    for (const { hold } of changes) hold.requireUsable();
    const { completed, failure } = await this.persistence.write(changes, changes[0]?.hold.giveWay);
    await allFinished(
      completed.map((change) =>
        this.apply(change).catch(async (error: unknown) => {
          // The store has the change, so the map must not go on serving what it had.
          await Promise.resolve(this.data.evict(change.id, change.hold.grip)).catch(ignore);
          throw error;
        }),
      ),
    );
    if (failure) throw failure;
  }

  /** Changes the map alone. */
  async apply({ id, removed, value, times = {}, hold }: HeldChange): Promise<void> {
    try {
      await (removed ? this.data.remove(id, hold.grip) : this.data.put(id, value, times, hold.grip));
    } finally {
      this.loads?.revoke(id);
    }
  }

  /** After a change that did not go through `apply`. */
  revokeLoads(id: KeyId): void {
    this.loads?.revoke(id);
  }

  /** Runs a change for all the keys: in batches for those that are free, and then for each of the others. */
  async inBatches(ids: readonly KeyId[], change: (holds: Hold[]) => Promise<void>, giveWay?: GiveWay): Promise<void> {
    const locked: KeyId[] = [];
    for (const batch of batchesOf(ids)) locked.push(...(await this.locks.onFree(batch, change, 0, giveWay)));
    for (const id of locked) await this.locks.exclusive(id, (hold) => change([hold]), giveWay);
  }

  async loadAll(given: readonly KeyId[] | undefined, replaces: boolean): Promise<void> {
    const { persistence, loads, data } = this;
    if (persistence === undefined) return;
    const ids = given ?? (await persistence.allKeys());
    const load = async (holds: Hold[]): Promise<void> => {
      const present = new Set(replaces ? [] : (await data.getAll(holds.map(({ id }) => id))).map(({ id }) => id));
      const wanted = holds.filter(({ id }) => !present.has(id));
      const values = await persistence.load(wanted.map(({ id }) => id));
      const found = wanted.filter(({ id }) => values.has(id));
      await allFinished(
        found.map((hold) => this.apply({ id: hold.id, hold, removed: false, value: values.get(hold.id) })),
      );
    };
    if (replaces) return this.inBatches(ids, load);
    for (const batch of batchesOf(ids)) {
      const present = new Set((await data.getAll(batch)).map(({ id }) => id));
      const missing = batch.filter((id) => !present.has(id));
      const locked = await this.locks.onFree(missing, load, BRIEF_WAIT_MS);
      if (locked.length > 0) await loads!.load(locked);
    }
  }

  async evict(id: KeyId, giveWay?: GiveWay): Promise<boolean> {
    let existed = false;
    const evict = async ({ grip }: Hold): Promise<void> => {
      this.loads?.revoke(id);
      existed = await this.data.evict(id, grip);
    };
    await (this.locks.isAtHand(id)
      ? this.locks.exclusive(id, evict, giveWay)
      : this.locks.onFree([id], ([hold]) => evict(hold), BRIEF_WAIT_MS, giveWay));
    return existed;
  }

  /** Drops the entries that are not locked; with `fromStore`, from the store too. */
  async clear(fromStore: boolean): Promise<void> {
    const remove = (holds: Hold[]): Promise<void> =>
      this.commit(holds.map((hold) => ({ id: hold.id, hold, removed: true })));
    const evict = async (holds: Hold[]): Promise<void> =>
      void (await allFinished(holds.map(async ({ id, grip }) => this.data.evict(id, grip))));
    this.loads?.revokeAll();
    const isOneByOne = fromStore && this.persistence?.writes;
    const left = isOneByOne ? await this.ids() : await this.data.clear(this.locks.takenHere());
    for (const batch of batchesOf(left)) await this.locks.onFree(batch, fromStore ? remove : evict, BRIEF_WAIT_MS);
  }

  async destroy(): Promise<void> {
    this.loads?.revokeAll();
    await this.data.destroy();
    await this.listeners.resubscribe();
  }

  async ids(): Promise<KeyId[]> {
    const ids = new Set<KeyId>();
    for await (const page of this.data.scan()) for (const { id } of page) ids.add(id);
    return [...ids];
  }

  async close(): Promise<void> {
    this.loads?.revokeAll();
    // A writer that waits for room holds its key.
    this.persistence?.beginClose();
    await this.locks.close();
    try {
      await this.persistence?.close();
    } finally {
      await this.listeners.close();
      await this.data.close();
    }
  }
}
