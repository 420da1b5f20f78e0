import {
  IllegalStateError,
  invalidOption,
  isThenable,
  requireList,
  requirePresent,
  toMillis,
  typeError,
  type Awaitable,
  type DurationInput,
  type KeyId,
} from '@jcache/cache-api';
import type { StoredEntry } from '../../stores/store.js';
import { cloneValue } from '../../values/clone.js';
import { sameValue } from '../../values/equality.js';
import { decodeKey, encodeKey } from '../../values/keys.js';
import type { GridHost } from '../grid-context.js';
import type { MapQueries } from '../query/map-queries.js';
import type { IndexOptions, Predicate } from '../query/predicates.js';
import { CallOrder, type GiveWay } from './call-order.js';
import type { Hold } from './hold.js';
import { readJournal } from './journal.js';
import { HoldHandle, lockRequestOf, lockTimeout, requireFunction } from './lock-handle.js';
import type { MapCore } from './map-core.js';
import type { EntryTimes } from './map-data.js';
import type { EntryListener, EventJournalPage, IMap, LocalMapStats, LockOptions } from './types.js';

const NO_COUNTS = { hits: 0, misses: 0, putOperationCount: 0, removeOperationCount: 0 };

/** The map's own copy of a value. It throws for one that a map cannot hold. */
export function admit(value: unknown): unknown {
  if (isThenable(value)) throw typeError('JCACHE_UNSTORABLE_VALUE', 'A map cannot hold a promise. Await it first.');
  return cloneValue(requirePresent(value, 'A value'));
}

/** As in Hazelcast, 0 means never and -1 the map's own. */
export function entryTimes(ttl?: DurationInput, maxIdle?: DurationInput): EntryTimes {
  const millis = (time: unknown, name: string): number | undefined =>
    time === undefined || time === -1 ? undefined : toMillis(time, name) || Infinity;
  return { ttl: millis(ttl, 'ttl'), maxIdle: millis(maxIdle, 'maxIdle') };
}

/** `IMap` over a core: it checks arguments, counts, and maps each method to the core's reads and changes. */
export class GridMap<K = unknown, V = unknown> implements Omit<IMap<K, V>, 'getName' | 'remove'> {
  private readonly counts = { ...NO_COUNTS };
  private readonly order = new CallOrder();
  private openingQueries: Promise<MapQueries> | undefined;

  constructor(
    readonly core: MapCore,
    private readonly host: GridHost,
  ) {}

  async get(key: K): Promise<V | undefined> {
    return (await this.getAll([requirePresent(key, 'A key')])).get(key);
  }

  async getAll(keys: Iterable<K>): Promise<Map<K, V>> {
    const wanted = new Map(requireList(keys, 'The keys').map((key) => [encodeKey(key), key]));
    const ids = [...wanted.keys()];
    const { core } = this;
    const entries = await this.read(ids);
    const held = new Map(entries.flatMap((entry) => (entry ? [[entry.id, core.copy(entry.value)] as const] : [])));
    this.counts.hits += held.size;
    this.counts.misses += ids.length - held.size;
    const loaded = await core.loadMissing(ids.filter((id) => !held.has(id)));
    const pairs = [...wanted].map(([id, key]) => [key, (held.get(id) ?? loaded.get(id)) as V] as const);
    return new Map(pairs.filter(([, value]) => value !== undefined));
  }

  async containsKey(key: K): Promise<boolean> {
    const id = encodeKey(key);
    return (await this.read([id]))[0] !== undefined || (await this.core.loadMissing([id])).has(id);
  }

  async containsValue(value: V): Promise<boolean> {
    const wanted = admit(value);
    return (await this.entries()).some((entry) => sameValue(entry.value, wanted));
  }

  async size(): Promise<number> {
    return (await this.settled()).data.size();
  }

  async isEmpty(): Promise<boolean> {
    for await (const page of (await this.settled()).data.scan()) if (page.length > 0) return false;
    return true;
  }

  async keySet(predicate?: Predicate): Promise<K[]> {
    return (await this.entries(predicate)).map(({ id }) => decodeKey(id) as K);
  }

  async values(predicate?: Predicate): Promise<V[]> {
    return (await this.entries(predicate)).map(({ value }) => this.core.copy(value) as V);
  }

  async entrySet(predicate?: Predicate): Promise<[K, V][]> {
    return (await this.entries(predicate)).map(({ id, value }) => [decodeKey(id) as K, this.core.copy(value) as V]);
  }

  async addIndex(index: IndexOptions): Promise<void> {
    await (await this.queries()).addIndex(index);
  }

  async put(key: K, value: V, ttl?: DurationInput, maxIdle?: DurationInput): Promise<V | undefined> {
    return this.changeIf(key, () => true, this.writing(value, ttl, maxIdle));
  }

  async set(key: K, value: V, ttl?: DurationInput, maxIdle?: DurationInput): Promise<void> {
    await this.exclusive(key, this.writing(value, ttl, maxIdle));
  }

  async putAll(entries: Iterable<readonly [K, V]>): Promise<void> {
    const values = new Map(
      requireList(entries, 'The entries').map((pair) => {
        if (!Array.isArray(pair)) throw typeError('JCACHE_WRONG_TYPE', 'Each entry must be a [key, value] pair.');
        return [encodeKey(pair[0]), admit(pair[1])];
      }),
    );
    const [{ core }, ids] = [this, [...values.keys()]];
    const write = async (holds: Hold[]): Promise<void> => {
      await core.commit(holds.map((hold) => ({ id: hold.id, hold, removed: false, value: values.get(hold.id) })));
      this.counts.putOperationCount += holds.length;
    };
    await this.change(ids, (giveWay) => core.inBatches(ids, write, giveWay));
  }

  async putIfAbsent(key: K, value: V, ttl?: DurationInput, maxIdle?: DurationInput): Promise<V | undefined> {
    return this.changeIf(key, (current) => current === undefined, this.writing(value, ttl, maxIdle));
  }

  async replace(key: K, value: V): Promise<V | undefined> {
    return this.changeIf(key, (current) => current !== undefined, this.writing(value));
  }

  async replaceIfSame(key: K, oldValue: V, newValue: V): Promise<boolean> {
    return this.changeIfSame(key, oldValue, this.writing(newValue));
  }

  async setTtl(key: K, ttl: DurationInput): Promise<boolean> {
    const times = entryTimes(requirePresent(ttl, 'The ttl'));
    return this.exclusive(key, async (hold) => {
      const value = await this.core.current(hold);
      if (value !== undefined) await this.core.apply({ id: hold.id, hold, removed: false, value, times });
      return value !== undefined;
    });
  }

  async remove(key: K, ...value: V[]): Promise<V | undefined | boolean> {
    if (value.length > 0) return this.changeIfSame(key, value[0], this.removing);
    return this.changeIf(key, () => true, this.removing);
  }

  async delete(key: K): Promise<void> {
    await this.exclusive(key, this.removing);
  }

  async clear(): Promise<void> {
    await (await this.settled()).clear(true);
  }

  async evict(key: K): Promise<boolean> {
    const id = encodeKey(key);
    return this.change([id], (giveWay) => this.core.evict(id, giveWay));
  }

  async evictAll(): Promise<void> {
    await (await this.settled()).clear(false);
  }

  async destroy(): Promise<void> {
    await this.running().destroy();
  }

  async loadAll(keys?: Iterable<K>, replaceExistingValues = true): Promise<void> {
    const ids = keys === undefined ? keys : [...new Set(requireList(keys, 'The keys').map(encodeKey))];
    const core = await this.ready();
    if (core.persistence) return core.loadAll(ids, replaceExistingValues);
    throw new IllegalStateError(`Map '${core.name}' has no loader. Give it a mapStore, in getMap or in its config.`);
  }

  async flush(): Promise<void> {
    const { persistence } = this.running();
    await Promise.resolve(); // The step in which an earlier call gets in line.
    await this.order.changed();
    await persistence?.flush();
  }

  async withLock<T>(key: K, fn: () => Awaitable<T>, options?: LockOptions): Promise<T> {
    requireFunction(fn);
    const handle = await this.lock(key, options);
    const result = await handle.run(fn).catch(async (error: unknown) => {
      await handle.release();
      throw error;
    });
    if (await handle.release()) return result;
    throw handle.hold.lost();
  }

  async lock(key: K, options: LockOptions = {}): Promise<HoldHandle> {
    const request = lockRequestOf(options, Infinity);
    const handle = await this.tryLock(key, request);
    if (handle === undefined) throw lockTimeout(this.core.name, request);
    return handle;
  }

  async tryLock(key: K, options: LockOptions = {}): Promise<HoldHandle | undefined> {
    const [id, request] = [encodeKey(key), lockRequestOf(options, 0)];
    const hold = await this.change([id], (giveWay) => this.core.locks.acquire(id, { ...request, giveWay }));
    return hold && new HoldHandle(hold, () => this.order.changed(id));
  }

  async isLocked(key: K): Promise<boolean> {
    const id = encodeKey(key);
    const { locks, data } = await this.ready();
    return locks.isTakenHere(id) || data.isGripped(id);
  }

  async addEntryListener(listener: EntryListener<K, V>, key?: K, includeValue = true): Promise<string> {
    if (typeof includeValue !== 'boolean') throw invalidOption('includeValue', includeValue, 'true or false');
    return this.running().listeners.add(
      listener as EntryListener,
      key == null ? undefined : encodeKey(key),
      includeValue,
    );
  }

  async removeEntryListener(id: string): Promise<boolean> {
    return this.core.listeners.remove(id);
  }

  async readFromEventJournal(from: number | readonly number[] = 0, maxSize = 1000): Promise<EventJournalPage<K, V>> {
    const { name, data } = this.running();
    return (await readJournal(name, data.journal, from, maxSize)) as EventJournalPage<K, V>;
  }

  async getLocalMapStats(): Promise<LocalMapStats> {
    const { name, persistence, locks } = this.core;
    const counts = this.host.config.findMapConfig(name).statisticsEnabled ? this.counts : NO_COUNTS;
    return {
      ...counts,
      getOperationCount: counts.hits + counts.misses,
      dirtyEntryCount: persistence?.queued ?? 0,
      lockedEntryCount: locks.heldCount,
    };
  }

  /** The core, after its initial load. */
  async ready(): Promise<MapCore> {
    await this.running().ready();
    return this.core;
  }

  /** The core, after the changes that were asked for before. */
  private async settled(): Promise<MapCore> {
    await this.running().ready();
    await this.order.changed();
    return this.core;
  }

  private async read(ids: readonly KeyId[]): Promise<(StoredEntry | undefined)[]> {
    const { data } = this.core;
    await this.running().ready(true);
    return this.order.read(ids, async () => (ids.length === 1 ? [await data.get(ids[0])] : data.getAll(ids)));
  }

  /** It takes as many steps as `read` to get in line. */
  private async change<T>(ids: readonly KeyId[], call: (giveWay: GiveWay) => Promise<T>): Promise<T> {
    await this.running().ready();
    return this.order.change(ids, call);
  }

  private running(): MapCore {
    this.host.requireRunning();
    return this.core;
  }

  private async queries(): Promise<MapQueries> {
    const core = await this.ready();
    return (this.openingQueries ??= import('../query/map-queries.js')
      .then(({ MapQueries }) => MapQueries.open(core, this.host))
      .catch((error: unknown) => {
        this.openingQueries = undefined;
        throw error;
      }));
  }

  private async entries(predicate?: Predicate): Promise<StoredEntry[]> {
    if (predicate !== undefined) return (await this.settled(), await this.queries()).find(predicate);
    const entries = new Map<KeyId, StoredEntry>();
    const pages = (await this.settled()).data.scan();
    const add = (page: readonly StoredEntry[]): void => page.forEach((entry) => entries.set(entry.id, entry));
    // In process it is one step, and so a snapshot.
    if (Symbol.iterator in pages) for (const page of pages) add(page);
    else for await (const page of pages) add(page);
    return [...entries.values()];
  }

  private async exclusive<T>(key: K, change: (hold: Hold) => Promise<T>): Promise<T> {
    const id = encodeKey(key);
    return this.change([id], (giveWay) => this.core.locks.exclusive(id, change, giveWay));
  }

  private writing(given: V, ttl?: DurationInput, maxIdle?: DurationInput): (hold: Hold) => Promise<void> {
    const [value, times] = [admit(given), entryTimes(ttl, maxIdle)];
    return async (hold) => {
      await this.core.commit([{ id: hold.id, hold, removed: false, value, times }]);
      this.counts.putOperationCount++;
    };
  }

  private readonly removing = async (hold: Hold): Promise<void> => {
    await this.core.commit([{ id: hold.id, hold, removed: true }]);
    this.counts.removeOperationCount++;
  };

  /** Gives the value that the key had. */
  private changeIf(
    key: K,
    applies: (current: unknown) => boolean,
    change: (hold: Hold) => Promise<void>,
  ): Promise<V | undefined> {
    return this.exclusive(key, async (hold) => {
      const current = await this.core.current(hold, (loaded) => !applies(loaded));
      if (applies(current)) await change(hold);
      return current as V | undefined;
    });
  }

  private async changeIfSame(key: K, given: unknown, change: (hold: Hold) => Promise<void>): Promise<boolean> {
    const expected = admit(given);
    const isSame = (current: unknown): boolean => sameValue(current, expected);
    return isSame(await this.changeIf(key, isSame, change));
  }
}
