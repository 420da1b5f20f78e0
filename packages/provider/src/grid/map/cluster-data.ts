import { CacheException, ignore, type KeyId } from '@jcache/cache-api';
import { LEASE_MS, keepAlive } from '../../cache/leases.js';
import { DEFAULT_MAX_VALUE_BYTES, type SharedEngine } from '../../stores/engine.js';
import { BookKeys } from '../../stores/hazelcast/books/book-keys.js';
import { openBooks, type Books } from '../../stores/hazelcast/books/books.js';
import type { Connection } from '../../stores/hazelcast/connection/connection.js';
import { sameData, withHash } from '../../stores/hazelcast/data/data.js';
import { KeyCodec } from '../../stores/hazelcast/data/keys.js';
import { ValueCodec, wrappedData } from '../../stores/hazelcast/data/values.js';
import { canStamp, readHeld, stamped } from '../../stores/hazelcast/entry-format.js';
import { DataEntry } from '../../stores/hazelcast/entry.js';
import { ROUNDING_MS } from '../../stores/hazelcast/expiry.js';
import { CONFIGURED_TTL, MapEventType, NO_TTL, type RemoteMap } from '../../stores/hazelcast/protocol/remote-map.js';
import { MapStructure } from '../../stores/hazelcast/structures/map-structure.js';
import type { SharedStore, StoredEntry, Unsubscribe } from '../../stores/store.js';
import type { GridHost } from '../grid-context.js';
import type { GiveWay } from './call-order.js';
import { ClusterBacklog } from './cluster-backlog.js';
import { takeGrip } from './cluster-grips.js';
import {
  expiredValue,
  indexRefusal,
  isIndexFailure,
  isIndexed,
  restore,
  rewrite,
  type EntryWrites,
} from './cluster-indexes.js';
import { ClusterJournal } from './cluster-journal.js';
import type { EntryTimes, Grip, LoadRight, MapData, MapObserver } from './map-data.js';
import { defaultTimes, specOf } from './settings.js';

/** Members count a deadline in seconds since 2018, in 31 bits. */
const LONGEST_MS = 2 ** 30 * 1000;
/** From this time on, it does not matter that the members end an entry up to a second early. */
const LONG_MS = 60_000;

function nativeTime(time: number | undefined, isPadded: boolean): number {
  if (time === undefined) return CONFIGURED_TTL;
  if (time >= LONGEST_MS) return NO_TTL;
  return isPadded && time < LONG_MS ? Math.ceil(time / 1000) * 1000 + ROUNDING_MS : Math.max(1, Math.floor(time));
}

export interface NativeWrite {
  readonly key: Buffer;
  readonly value: unknown;
  readonly raw: Buffer;
  readonly ttl: number;
  /** What the entry held, in case an index fails the write. */
  readonly previous?: { readonly value: Buffer; readonly expires: number };
}

/** A map's entries in an IMap. Reads go through a cache's store; writes carry the thread that holds the key. */
export class ClusterData implements MapData {
  readonly sharesValues = false;
  readonly journal: ClusterJournal;
  readonly backlog: ClusterBacklog;
  readonly remote: RemoteMap;
  readonly store: SharedStore;
  readonly bookKeys: BookKeys;
  // These depend on what the cluster has on record for the name.
  keys!: KeyCodec;
  values!: ValueCodec;
  private defaults!: EntryTimes;
  private readonly membersKnowIdleTime: boolean;
  private readonly engine: SharedEngine;
  private readonly books: Books;

  static async open(host: GridHost, connection: Connection, name: string): Promise<ClusterData> {
    const structure = new MapStructure(connection, { kind: 'map', prefix: '', name });
    const data = new ClusterData(host, connection, structure);
    const spec = specOf(host, name);
    try {
      const { keyType, valueType } = await data.books.records.ensure(structure, spec);
      data.keys = new KeyCodec(connection.serializer, keyType);
      data.values = new ValueCodec(connection.serializer, valueType);
      data.defaults = defaultTimes(spec, await data.books.records.find(structure.address));
      return data;
    } catch (error) {
      await data.close();
      throw error;
    }
  }

  private constructor(
    host: GridHost,
    readonly connection: Connection,
    { address, object }: MapStructure,
  ) {
    this.remote = object;
    this.membersKnowIdleTime = host.config.findMapConfig(address.name).maxIdleSeconds > 0;
    this.engine = host.openMapEngine() as SharedEngine;
    this.store = this.engine.open(specOf(host, address.name));
    this.books = openBooks(connection);
    this.bookKeys = new BookKeys(connection, address);
    this.journal = new ClusterJournal(connection, address.name, this);
    this.backlog = new ClusterBacklog(this);
  }

  idOf(key: Buffer): KeyId {
    return this.keys.decode(key);
  }

  async entryOf(id: KeyId, data: Buffer): Promise<StoredEntry> {
    await this.connection.serializer.fetchSchemas(data);
    return new DataEntry(id, data, this.values);
  }

  async get(id: KeyId): Promise<StoredEntry | undefined> {
    return this.store.get(id);
  }

  async getAll(ids: readonly KeyId[]): Promise<StoredEntry[]> {
    return this.store.getAll(ids);
  }

  async size(): Promise<number> {
    return this.store.size();
  }

  scan(): ReturnType<SharedStore['scan']> {
    return this.store.scan();
  }

  async observe(observer: MapObserver): Promise<Unsubscribe> {
    const stopEvents = await this.store.subscribe((event) => observer.onEvent(event));
    try {
      const clears = this.remote.events(
        false,
        () => observer.onCleared(),
        MapEventType.CLEAR_ALL | MapEventType.EVICT_ALL,
      );
      const stopClears = await this.connection.subscribe([clears]);
      return () => Promise.all([stopEvents(), stopClears()]).then(ignore);
    } catch (error) {
      await stopEvents();
      throw error;
    }
  }

  async check(value: unknown): Promise<Buffer> {
    const data = await this.values.encode(value);
    if (data.length <= DEFAULT_MAX_VALUE_BYTES) return data;
    throw new CacheException(
      `A value of ${data.length} bytes is over the limit of ${DEFAULT_MAX_VALUE_BYTES} for map '${this.remote.name}'.`,
      { code: 'JCACHE_VALUE_TOO_LARGE' },
    );
  }

  async put(id: KeyId, value: unknown, times: EntryTimes, { thread }: Grip): Promise<void> {
    const { ttl = this.defaults.ttl, maxIdle = this.defaults.maxIdle } = times;
    await this.send(await this.prepare(id, value, ttl, thread), thread, nativeTime(maxIdle, true));
  }

  /** A value that an index of the members fails on is stored wrapped. */
  async send(write: NativeWrite, thread: number, maxIdle = CONFIGURED_TTL): Promise<void> {
    const { key, value, raw, previous } = write;
    const entry = this.writesOf(key, thread, write.ttl, maxIdle);
    try {
      await entry.put(raw);
    } catch (error) {
      if (!isIndexFailure(error)) throw error;
      // It may have been the previous value that an index failed on.
      if (previous && (await isIndexed(entry.put(raw)))) return;
      const wrapped = this.connection.serializer.isCompact(value) ? undefined : wrappedData(value);
      if (wrapped && (await rewrite(entry, previous?.value, withHash(wrapped, raw.readInt32BE())))) return;
      const left = previous && Math.max(1, previous.expires - Date.now());
      await restore(this.writesOf(key, thread, nativeTime(left, false), maxIdle), previous?.value);
      throw indexRefusal(this.remote.name, 'The map is as it was.', error);
    }
  }

  /** For a message with no field for an idle time. One that the members do not know of becomes a lifetime. */
  prepareWithoutIdle(
    id: KeyId,
    value: unknown,
    { ttl = this.defaults.ttl }: EntryTimes,
    { thread }: Grip,
  ): Promise<NativeWrite> {
    const { maxIdle = Infinity } = this.membersKnowIdleTime ? {} : this.defaults;
    return this.prepare(id, value, maxIdle < (ttl ?? Infinity) ? maxIdle : ttl, thread);
  }

  async remove(id: KeyId, { thread }: Grip): Promise<void> {
    const key = this.keys.encode(id);
    await this.endClaim(key);
    // Unlike a delete, it gives listeners the old value.
    await this.drop(key, thread, () => this.remote.remove(key, thread));
  }

  async evict(id: KeyId, { thread }: Grip): Promise<boolean> {
    const key = this.keys.encode(id);
    const [existed] = await Promise.all([this.store.has(id), this.endClaim(key)]);
    return (await this.drop(key, thread, () => this.remote.evict(key, thread))) && existed;
  }

  async clear(): Promise<KeyId[]> {
    await this.store.clear();
    const kept: KeyId[] = [];
    for await (const page of this.scan()) kept.push(...page.map(({ id }) => id));
    return kept;
  }

  async destroy(): Promise<void> {
    await this.engine.destroy(this.remote.name, 'map');
  }

  async claim(id: KeyId): Promise<LoadRight | undefined> {
    const claim = await this.store.claim(id, { lease: LEASE_MS });
    if (claim === undefined) return undefined;
    const stop = keepAlive(claim);
    const { ttl = Infinity } = this.defaults;
    let isSpent = false;
    return {
      stands: () => claim.extend(),
      commit: async (value) => {
        // A write may have come between the miss and the claim.
        if (await this.store.has(id)) return;
        try {
          isSpent = await claim.commit({ value, lifetime: { onCreate: ttl, onUpdate: ttl } });
        } catch (error) {
          if (!isIndexFailure(error)) throw error;
          await claim.release();
          await this.rewriteLoaded(id, value, error);
        }
      },
      async release() {
        stop();
        if (!isSpent) await claim.release().catch(ignore);
      },
    };
  }

  grip(id: KeyId, timeout: number, checkStop: () => void, giveWay?: GiveWay): Promise<Grip | undefined> {
    const key = this.keys.encode(id);
    const isGuarded = (): Promise<boolean> => this.books.claims.book.isLocked(this.bookKeys.of(key));
    return takeGrip(this.connection, this.remote, { key, timeout, checkStop, isGuarded, giveWay });
  }

  isGripped(id: KeyId): Promise<boolean> {
    return this.remote.isLocked(this.keys.encode(id));
  }

  /** The members hold a cache's writes back while the key is locked. */
  inTurn<T>(_ids: readonly KeyId[], change: () => Promise<T>): Promise<T> {
    return change();
  }

  async close(): Promise<void> {
    await this.engine.close();
  }

  endClaim(key: Buffer): Promise<void> {
    return this.books.claims.book.delete(this.bookKeys.of(key));
  }

  private writesOf(key: Buffer, thread: number, ttl: number, maxIdle: number): EntryWrites {
    return {
      put: (raw) => this.remote.putWithMaxIdle(key, raw, ttl, maxIdle, thread),
      remove: () => this.remote.remove(key, thread),
    };
  }

  /** A cache or a Java program may have left a value that an index fails on, and that must be replaced first. */
  private async drop<T>(key: Buffer, thread: number, request: () => Promise<T>): Promise<T> {
    try {
      return await request();
    } catch (error) {
      if (!isIndexFailure(error)) throw error;
      await isIndexed(this.remote.putWithMaxIdle(key, expiredValue(), CONFIGURED_TTL, CONFIGURED_TTL, thread));
      return request();
    }
  }

  /** A load stores without the key's lock, which mending its write needs. */
  private async rewriteLoaded(id: KeyId, value: unknown, cause: unknown): Promise<void> {
    const grip = await this.grip(id, this.connection.requestTimeout, ignore);
    if (grip === undefined) throw indexRefusal(this.remote.name, 'Queries may miss it until it is written.', cause);
    try {
      const write = await this.prepare(id, value, this.defaults.ttl, grip.thread);
      const isOurs = write.previous && sameData(readHeld(write.previous.value).data, write.raw);
      const maxIdle = nativeTime(this.defaults.maxIdle, true);
      if (isOurs) await this.send({ ...write, previous: undefined }, grip.thread, maxIdle);
    } finally {
      await grip.release();
    }
  }

  /** Does all that goes before a write. */
  private async prepare(id: KeyId, value: unknown, ttl: number | undefined, thread: number): Promise<NativeWrite> {
    const key = this.keys.encode(id);
    const data = await this.check(value);
    const [previous] = await Promise.all([
      this.remote.view(key, thread),
      this.endClaim(key),
      this.books.tags.untag(this.bookKeys, [[key, data]]),
    ]);
    // The stamp ends the entry to the millisecond, where the members count whole seconds.
    const now = Date.now();
    const isStamped = ttl !== undefined && canStamp(data, ttl);
    const raw = isStamped
      ? stamped(data, { expires: now + ttl, limit: Infinity, grace: 0, isRenewal: false }, now)
      : data;
    return { key, value, previous, raw, ttl: nativeTime(ttl, isStamped) };
  }
}
