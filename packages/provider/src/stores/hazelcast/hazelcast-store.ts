import { chain, ignore, toMillis, type Awaitable, type KeyId } from '@jcache/cache-api';
import { DEFAULT_MAX_VALUE_BYTES, valueTooLarge, type StoreSpec } from '../engine.js';
import type {
  Claim,
  ClaimOptions,
  InvalidationListener,
  KeyLock,
  ReadOptions,
  Replaced,
  SharedStore,
  StoredEntry,
  StoreEvent,
  Unsubscribe,
  Write,
} from '../store.js';
import { mapBounded } from './batches.js';
import { BookKeys } from './books/book-keys.js';
import type { Books } from './books/books.js';
import { Lease } from './books/lease.js';
import { scopeOfCache } from './books/tag-index.js';
import type { Connection } from './connection/connection.js';
import type { GapListener } from './connection/subscriptions.js';
import { CONTENT, labelOf } from './data/data.js';
import { KeyCodec } from './data/keys.js';
import { ValueCodec } from './data/values.js';
import { readHeld, type Held } from './entry-format.js';
import { DataEntry } from './entry.js';
import { afterSchemas, eventsOf, isExtension } from './events.js';
import { Expiry } from './expiry.js';
import { FIRST_CURSOR, type Cursor } from './protocol/message.js';
import type { Change, ChangeListener, Structure } from './structures/structure.js';
import { Writer, type DataWrite } from './writer.js';

const PAGE_SIZE = 100;
const PARTITIONS_AT_ONCE = 16;

/** The store of one cache, on an ICache or an IMap. */
export class HazelcastStore implements SharedStore {
  private readonly expiry: Expiry;
  private readonly writer: Writer;
  private readonly bookKeys: BookKeys;
  private readonly isRenewable: boolean;
  /** What `close` must end. */
  private readonly endings = new Set<Unsubscribe>();
  // The codecs depend on the types that the cluster has for the cache.
  private keys!: KeyCodec;
  private values!: ValueCodec;
  private generation: number | undefined;
  private settingUp: Promise<void> | undefined;

  constructor(
    private readonly connection: Connection,
    private readonly books: Books,
    private readonly structure: Structure,
    private readonly spec: StoreSpec,
    onClose: () => void,
  ) {
    this.isRenewable = spec.expiry === undefined || spec.expiry.kind === 'accessed' || spec.expiry.kind === 'touched';
    const { timeToLive = Infinity, timeToIdle } = spec.options;
    const isLimited = timeToIdle !== undefined && toMillis(timeToLive, 'timeToLive') < Infinity;
    this.expiry = new Expiry(structure, this.isRenewable, isLimited);
    this.bookKeys = new BookKeys(connection, structure.address);
    this.writer = new Writer(structure, this.expiry, books, this.bookKeys);
    // A Java program, or a listener, may need the cache before this process next uses it.
    const restore = (): void => void (this.generation !== undefined && this.ready()?.catch(ignore));
    this.endings.add(connection.onRestart(restore)).add(onClose);
  }

  async get(id: KeyId, options?: ReadOptions): Promise<StoredEntry | undefined> {
    // The hot path awaits nothing but the reply.
    if (this.generation !== this.connection.generation) await this.ready();
    const key = this.keys.encode(id);
    const raw = await this.structure.get(key, this.expiry.nativeRenewal(options?.renew));
    return raw === null ? undefined : this.found(id, key, readHeld(raw), options);
  }

  async getAll(ids: readonly KeyId[], options?: ReadOptions): Promise<StoredEntry[]> {
    await this.ready();
    const keys = ids.map((id) => this.keys.encode(id));
    const idOf = new Map(keys.map((key, index) => [labelOf(key), ids[index]]));
    const pairs = await this.structure.getAll(keys, this.expiry.nativeRenewal(options?.renew));
    const entries = await mapBounded(pairs, async ([key, raw]) =>
      this.found(idOf.get(labelOf(key))!, key, readHeld(raw), options),
    );
    return entries.filter((entry) => entry !== undefined);
  }

  async has(id: KeyId): Promise<boolean> {
    await this.ready();
    const raw = await this.structure.peek(this.keys.encode(id));
    return raw !== null && this.expiry.isLive(readHeld(raw));
  }

  async renew(id: KeyId, lifetime: number): Promise<void> {
    await this.get(id, { renew: lifetime });
  }

  async put(id: KeyId, write: Write, wantPrevious?: boolean): Promise<Replaced> {
    const encoded = await this.encoded(write);
    return this.replaced(id, await this.writer.put(this.keys.encode(id), encoded), wantPrevious);
  }

  async putIf(id: KeyId, expected: StoredEntry | undefined, write: Write): Promise<boolean> {
    const encoded = await this.encoded(write);
    return this.writer.changeIf(this.keys.encode(id), expected?.version as Buffer | undefined, encoded);
  }

  async putAll(writes: readonly (readonly [KeyId, Write])[]): Promise<void> {
    await this.ready();
    const encoded = await mapBounded(
      writes,
      async ([id, write]) => [this.keys.encode(id), await this.encoded(write)] as const,
    );
    await this.writer.putAll(encoded);
  }

  async remove(id: KeyId, wantPrevious?: boolean): Promise<Replaced> {
    await this.ready();
    return this.replaced(id, await this.writer.remove(this.keys.encode(id)), wantPrevious);
  }

  async removeIf(id: KeyId, expected: StoredEntry | undefined): Promise<boolean> {
    await this.ready();
    return this.writer.changeIf(this.keys.encode(id), expected?.version as Buffer | undefined);
  }

  async removeAll(ids: readonly KeyId[]): Promise<number> {
    await this.ready();
    return this.writer.removeAll(ids.map((id) => this.keys.encode(id)));
  }

  removeTagged(tags: readonly string[]): Promise<number> {
    return this.books.tags.evict([scopeOfCache(this.structure.address)], tags);
  }

  async clear(): Promise<void> {
    await this.ready();
    await this.writer.clear();
  }

  /** The members' own count includes entries that have expired. */
  async size(): Promise<number> {
    let size = 0;
    for await (const page of this.livePages()) size += page.length;
    return size;
  }

  async *scan(): AsyncIterable<readonly StoredEntry[]> {
    for await (const page of this.livePages()) {
      yield await mapBounded(page, async ([key, held]) => this.entryOf(this.keys.decode(key), held));
    }
  }

  subscribe(listener: (event: StoreEvent) => void): Promise<Unsubscribe> {
    const inOrder = afterSchemas(this.connection.serializer, this.spec.logger);
    const onChange = (change: Change): void => {
      const id = this.keys.decode(change.key);
      const entryOf = (held?: Held): DataEntry | undefined => held && new DataEntry(id, held.data, this.values);
      for (const event of eventsOf(change, this.expiry)) {
        inOrder(event, () =>
          listener({ type: event.type, id, entry: entryOf(event.entry), previous: entryOf(event.previous) }),
        );
      }
    };
    return this.listen({ onChange }, true);
  }

  async watch(listener: InvalidationListener): Promise<Unsubscribe> {
    let isWatching = true;
    const onVoid = (key: Buffer): void => listener.onKey(this.keys.decode(key));
    const onAll = (): void => void (isWatching && listener.onAll());
    const onChange = (change: Change): void => void (isExtension(change) || onVoid(change.key));
    const stop = await this.listen({ onChange, onVoid, onAll }, this.isRenewable, listener);
    return () => {
      isWatching = false;
      return stop();
    };
  }

  async claim(id: KeyId, options: ClaimOptions): Promise<Claim | undefined> {
    await this.ready();
    const claim = await this.writer.claim(this.keys.encode(id), options);
    if (claim === undefined) return undefined;
    const { seen, extend, release } = claim;
    const commit = async (write: Write): Promise<boolean> => {
      // To this process it is a miss, but Java may not be able to read what would replace it.
      if (seen && (await this.values.isForJavaOnly(seen))) return release().then(() => false);
      return claim.commit(await this.encoded(write));
    };
    return { commit, extend, release };
  }

  async tryLock(id: KeyId, length: number): Promise<KeyLock | undefined> {
    await this.ready();
    const lease = new Lease(this.books.locks, this.bookKeys.of(this.keys.encode(id)), length);
    return (await lease.take()) ? lease : undefined;
  }

  async close(): Promise<void> {
    this.expiry.close();
    const endings = [...this.endings];
    this.endings.clear();
    await Promise.all(endings.map(async (end) => end()));
  }

  /** Sets the cache up once for each cluster, so not again after someone has destroyed it. */
  private ready(): Promise<void> | undefined {
    if (this.generation === this.connection.generation) return undefined;
    return (this.settingUp ??= this.setUp().finally(() => (this.settingUp = undefined)));
  }

  private async setUp(): Promise<void> {
    const { generation, serializer } = this.connection;
    const { keyType, valueType } = await this.books.records.ensure(this.structure, this.spec);
    this.keys = new KeyCodec(serializer, keyType);
    this.values = new ValueCodec(serializer, valueType);
    this.generation = generation;
  }

  private async listen(listener: ChangeListener, withValues: boolean, gaps?: GapListener): Promise<Unsubscribe> {
    await this.ready();
    const stop = await this.connection.subscribe(this.structure.feeds(listener, withValues), gaps);
    this.endings.add(stop);
    return () => (this.endings.delete(stop) ? stop() : undefined);
  }

  private encoded({ value, lifetime, tags }: Write): Awaitable<DataWrite> {
    const { maxValueBytes = DEFAULT_MAX_VALUE_BYTES } = this.spec.options;
    return chain(
      chain(this.ready(), () => this.values.encode(value)),
      (data) => {
        const bytes = data.length - CONTENT;
        if (bytes <= maxValueBytes) return { data, lifetime, tags };
        throw valueTooLarge(bytes, maxValueBytes, this.spec.name);
      },
    );
  }

  private entryOf(id: KeyId, { data }: Held): Awaitable<DataEntry> {
    const entry = new DataEntry(id, data, this.values);
    return this.connection.serializer.fetchSchemas(data)?.then(() => entry) ?? entry;
  }

  private found(id: KeyId, key: Buffer, held: Held, options?: ReadOptions): Awaitable<DataEntry | undefined> {
    if (!this.expiry.isLive(held)) return this.foundExpired(id, key, held, options);
    const needsMore = options !== undefined && (options.renew !== undefined || options.remaining);
    return needsMore ? this.foundWithTimes(id, key, held, options) : this.entryOf(id, held);
  }

  private async foundWithTimes(
    id: KeyId,
    key: Buffer,
    held: Held,
    { renew, remaining }: ReadOptions,
  ): Promise<DataEntry> {
    const entry = await this.entryOf(id, held);
    const expires = renew === undefined ? undefined : await this.expiry.renew(key, held, renew);
    if (!remaining) return entry;
    entry.remaining =
      expires === undefined ? await this.expiry.remaining(key, held) : Math.max(0, expires - Date.now());
    return entry;
  }

  private async foundExpired(
    id: KeyId,
    key: Buffer,
    held: Held,
    options?: ReadOptions,
  ): Promise<DataEntry | undefined> {
    await this.expiry.retire(key, held, options?.renew !== undefined);
    const staleFor = Date.now() - this.expiry.endOf(held);
    if (!options?.stale || staleFor >= (held.times?.grace ?? 0)) return undefined;
    return Object.assign(await this.entryOf(id, held), { staleFor }, options.remaining && { remaining: 0 });
  }

  private async replaced(id: KeyId, held: Held | undefined, wantPrevious = false): Promise<Replaced> {
    return held && wantPrevious
      ? { existed: true, previous: await this.entryOf(id, held) }
      : { existed: Boolean(held) };
  }

  private async *livePages(): AsyncIterable<(readonly [Buffer, Held])[]> {
    await this.ready();
    const places = Array.from({ length: this.connection.partitionCount() }, (_, id): [number, Cursor] => [
      id,
      FIRST_CURSOR,
    ]);
    while (places.length > 0) {
      const pages = await mapBounded(places.splice(-PARTITIONS_AT_ONCE), async ([partition, cursor]) => {
        const { pairs, next } = await this.structure.page(partition, cursor, PAGE_SIZE);
        if (next) places.push([partition, next]);
        return pairs.map(([key, raw]) => [key, readHeld(raw)] as const);
      });
      const live = pages.flat().filter(([, held]) => this.expiry.isLive(held));
      if (live.length > 0) yield live;
    }
  }
}
