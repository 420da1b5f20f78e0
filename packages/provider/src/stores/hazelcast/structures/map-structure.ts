import type { StoreEvent } from '../../store.js';
import { inBatches, mapBounded } from '../batches.js';
import type { Connection } from '../connection/connection.js';
import type { Feed } from '../connection/subscriptions.js';
import { sameData } from '../data/data.js';
import { readHeld } from '../entry-format.js';
import { createProxy } from '../protocol/client-messages.js';
import type { Cursor, Page, Pair } from '../protocol/message.js';
import { CONFIGURED_TTL, MapEventType, RemoteMap } from '../protocol/remote-map.js';
import type { CacheAddress, ChangeListener, DeclaredTypes, Placement, Structure } from './structure.js';

export const CHANGES = new Map<number, StoreEvent['type']>([
  [MapEventType.ADDED, 'CREATED'],
  [MapEventType.LOADED, 'CREATED'],
  [MapEventType.UPDATED, 'UPDATED'],
  [MapEventType.MERGED, 'UPDATED'],
  [MapEventType.REMOVED, 'REMOVED'],
  [MapEventType.EXPIRED, 'EXPIRED'],
  [MapEventType.EVICTED, 'EVICTED'],
]);

/** Members count a deadline in seconds since 2018, in 31 bits. */
const LONGEST_TTL_MS = 2 ** 31 * 1000;

/** An entry with no lifetime of its own gets the map's, as it does from Java. */
const ttlOf = (ttl: number): number => (ttl < LONGEST_TTL_MS ? ttl : CONFIGURED_TTL);

export class MapStructure implements Structure {
  readonly hasExactExpiry = false;
  readonly object: RemoteMap;

  constructor(
    private readonly connection: Connection,
    readonly address: CacheAddress,
  ) {
    this.object = new RemoteMap(connection, address.name);
  }

  async setUp(): Promise<DeclaredTypes> {
    await this.connection.send(createProxy(this.object));
    return {};
  }

  get(key: Buffer): Promise<Buffer | null> {
    return this.object.get(key);
  }

  getAll(keys: readonly Buffer[]): Promise<Pair[]> {
    return this.object.getAll(keys);
  }

  async peek(key: Buffer): Promise<Buffer | null> {
    return (await this.object.view(key))?.value ?? null;
  }

  /** Only used ahead of a write, which restarts the map's own idle time anyway. */
  peekAll(keys: readonly Buffer[]): Promise<Pair[]> {
    return this.getAll(keys);
  }

  async deadlineOf(key: Buffer, raw: Buffer): Promise<number | undefined> {
    const view = await this.object.view(key);
    return view && sameData(view.value, raw) ? view.expires : undefined;
  }

  async page(partition: number, cursor: Cursor, size: number): Promise<Page> {
    const { pairs, next } = await this.object.page(partition, cursor, size);
    const isKept = await mapBounded(
      pairs,
      async ([key, raw]) => readHeld(raw).times !== undefined || (await this.peek(key)) !== null,
    );
    return { pairs: pairs.filter((_, index) => isKept[index]), next };
  }

  isLocked(key: Buffer): Promise<boolean> {
    return this.object.isLocked(key);
  }

  put(key: Buffer, { raw, ttl }: Placement): Promise<Buffer | null> {
    return this.object.put(key, raw, ttlOf(ttl));
  }

  async putAll(entries: readonly (readonly [Buffer, Placement])[]): Promise<void> {
    // The bulk message has no field for a lifetime.
    const timed = entries.filter(([, { ttl }]) => ttlOf(ttl) !== CONFIGURED_TTL);
    await mapBounded(timed, ([key, { raw, ttl }]) => this.object.set(key, raw, ttl, CONFIGURED_TTL));
    await inBatches(
      entries.filter(([, { ttl }]) => ttlOf(ttl) === CONFIGURED_TTL).map(([key, { raw }]): Pair => [key, raw]),
      { groupOf: ([key]) => this.connection.partitionOf(key), bytesOf: ([, raw]) => raw.length },
      (batch) => this.object.putAll(batch),
    );
  }

  async swap(key: Buffer, expected: Buffer | null, { raw, ttl }: Placement): Promise<boolean> {
    if (expected === null) return (await this.object.putIfAbsent(key, raw, ttlOf(ttl))) === null;
    if (!(await this.object.replaceIfSame(key, expected, raw))) return false;
    // No conditional replacement takes a lifetime. Should this request be lost, the stamp still ends the entry.
    if (ttlOf(ttl) !== CONFIGURED_TTL) await this.setTtl(key, ttl);
    return true;
  }

  async setTtl(key: Buffer, ttl: number): Promise<void> {
    await this.object.setTtl(key, ttlOf(ttl));
  }

  remove(key: Buffer): Promise<Buffer | null> {
    return this.object.remove(key);
  }

  removeIfSame(key: Buffer, expected: Buffer): Promise<boolean> {
    return this.object.removeIfSame(key, expected);
  }

  /** The protocol has no bulk removal by key, so the requests are pipelined. */
  async removeAll(keys: readonly Buffer[]): Promise<Buffer[]> {
    return (await mapBounded(keys, (key) => this.remove(key))).filter((raw) => raw !== null);
  }

  clear(): Promise<void> {
    return this.object.clear();
  }

  /** A map reports its evictions itself. */
  async voidCopies(): Promise<void> {}

  feeds(listener: ChangeListener, withValues: boolean): Feed[] {
    return [
      this.object.events(withValues, ({ type, key, value, oldValue }) => {
        const change = CHANGES.get(type);
        if (key === null || change === undefined) listener.onAll?.();
        else listener.onChange({ type: change, key, value, previous: oldValue });
      }),
    ];
  }
}
