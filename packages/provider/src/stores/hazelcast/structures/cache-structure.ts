import type { FixedExpiry, StoreSpec } from '../../engine.js';
import type { StoreEvent } from '../../store.js';
import { inBatches, mapBounded } from '../batches.js';
import type { Connection } from '../connection/connection.js';
import type { Feed } from '../connection/subscriptions.js';
import { bytesData, sameData } from '../data/data.js';
import { BYTES_MARK } from '../data/values.js';
import { createProxy } from '../protocol/client-messages.js';
import { ETERNAL, policyData } from '../protocol/java-expiry.js';
import type { Cursor, Page, Pair } from '../protocol/message.js';
import { CacheEventType, RemoteCache, type Policy } from '../protocol/remote-cache.js';
import { configOf, typesOf } from './cache-settings.js';
import type { CacheAddress, ChangeListener, DeclaredTypes, Placement, Structure } from './structure.js';

const CHANGES = new Map<number, StoreEvent['type']>([
  [CacheEventType.CREATED, 'CREATED'],
  [CacheEventType.UPDATED, 'UPDATED'],
  [CacheEventType.REMOVED, 'REMOVED'],
  [CacheEventType.EXPIRED, 'EXPIRED'],
]);

/** It leaves every deadline as it is. */
const NEUTRAL = policyData(ETERNAL);
/** Never stored. Removing it changes nothing, but listeners hear that the attempt completed. */
const SIGNAL = bytesData(BYTES_MARK);
/** The events of a bulk removal can be overtaken by later ones, so it is kept for where it pays. */
const FEWEST_FOR_BULK_REMOVAL = 100;
/** By then a clear that was reported while under way has most likely finished. */
const CLEAR_SETTLES_MS = 1000;

export class CacheStructure implements Structure {
  readonly hasExactExpiry = true;
  readonly object: RemoteCache;
  /** The policy of the cluster's config, if it is a standard one. A request that needs no other is much cheaper. */
  private configured: FixedExpiry | undefined;
  /** With no expiry settings of our own, the config's apply. */
  private defers = false;

  constructor(
    private readonly connection: Connection,
    readonly address: CacheAddress,
  ) {
    this.object = new RemoteCache(connection, address.prefix, address.name);
  }

  async setUp(spec: StoreSpec): Promise<DeclaredTypes> {
    let config = await this.object.getConfig();
    if (config === undefined) {
      await this.object.createConfig(configOf(spec));
      // Another process may have been first.
      config = await this.object.getConfig();
    }
    await this.connection.send(createProxy(this.object));
    const { timeToLive, timeToIdle, expiryPolicy } = spec.options;
    this.configured = config?.expiry;
    this.defers = (timeToLive ?? timeToIdle ?? expiryPolicy) === undefined && !this.isEternal;
    return config ? typesOf(config) : {};
  }

  get(key: Buffer, renew: number | undefined): Promise<Buffer | null> {
    return this.object.get(key, this.readPolicy(renew));
  }

  getAll(keys: readonly Buffer[], renew: number | undefined): Promise<Pair[]> {
    return this.readAll(keys, this.readPolicy(renew));
  }

  peek(key: Buffer): Promise<Buffer | null> {
    return this.object.get(key, this.peekPolicy);
  }

  peekAll(keys: readonly Buffer[]): Promise<Pair[]> {
    return this.readAll(keys, this.peekPolicy);
  }

  /** No message tells an entry's deadline. */
  async deadlineOf(): Promise<number | undefined> {
    return this.isEternal ? Infinity : undefined;
  }

  page(partition: number, cursor: Cursor, size: number): Promise<Page> {
    return this.object.page(partition, cursor, size);
  }

  put(key: Buffer, placement: Placement): Promise<Buffer | null> {
    return this.object.getAndPut(key, placement.raw, this.writePolicy(placement));
  }

  async putAll(entries: readonly (readonly [Buffer, Placement])[]): Promise<void> {
    await inBatches(
      entries,
      {
        groupOf: ([key, { ttl, keepsDeadline }]) => `${this.connection.partitionOf(key)} ${ttl} ${keepsDeadline}`,
        bytesOf: ([, { raw }]) => raw.length,
      },
      (batch) =>
        this.object.putAll(
          batch.map(([key, { raw }]) => [key, raw]),
          this.writePolicy(batch[0][1]),
        ),
    );
  }

  swap(key: Buffer, expected: Buffer | null, placement: Placement): Promise<boolean> {
    const policy = this.writePolicy(placement);
    if (expected === null) return this.object.putIfAbsent(key, placement.raw, policy);
    return this.object.replaceIfSame(key, expected, placement.raw, policy);
  }

  /** By a read, since setExpiryPolicy would bind the entry's later writes too. */
  async setTtl(key: Buffer, ttl: number): Promise<void> {
    await this.get(key, ttl);
  }

  remove(key: Buffer): Promise<Buffer | null> {
    return this.object.getAndRemove(key);
  }

  removeIfSame(key: Buffer, expected: Buffer): Promise<boolean> {
    return this.object.removeIfSame(key, expected);
  }

  async removeAll(keys: readonly Buffer[]): Promise<Buffer[]> {
    if (keys.length < FEWEST_FOR_BULK_REMOVAL) {
      return (await mapBounded(keys, (key) => this.remove(key))).filter((raw) => raw !== null);
    }
    const batches = await inBatches(keys, {}, async (batch) => {
      const found = await this.object.getAll(batch, this.peekPolicy);
      await this.object.removeAll(batch);
      return found.map(([, raw]) => raw);
    });
    const removed = batches.flat();
    if (removed.length < keys.length) await this.voidCopies(SIGNAL);
    return removed;
  }

  async clear(): Promise<void> {
    await this.object.clear();
    await this.voidCopies(SIGNAL);
  }

  async voidCopies(key: Buffer): Promise<void> {
    await this.object.removeIfSame(key, SIGNAL);
  }

  /** Entry events are prompt, whereas members hold their invalidations back for up to 10 s. */
  feeds(listener: ChangeListener): Feed[] {
    const events = this.object.events(({ type, key, value, oldValue }) => {
      const change = CHANGES.get(type);
      if (key === null) return;
      if (change === 'REMOVED' || change === 'EXPIRED')
        listener.onChange({ type: change, key, value: null, previous: value });
      else if (change) listener.onChange({ type: change, key, value, previous: oldValue });
      else if (sameData(key, SIGNAL)) listener.onAll?.();
      else listener.onVoid?.(key);
    });
    if (!listener.onAll) return [events];
    const onClear = (): void => {
      listener.onAll?.();
      setTimeout(() => listener.onAll?.(), CLEAR_SETTLES_MS).unref();
    };
    return [events, this.object.clears(onClear)];
  }

  private get isEternal(): boolean {
    return this.configured?.kind === 'eternal';
  }

  private get peekPolicy(): Policy {
    const kind = this.configured?.kind;
    return kind === undefined || kind === 'accessed' || kind === 'touched' ? NEUTRAL : null;
  }

  private readPolicy(renew: number | undefined): Policy {
    if (renew === undefined) return this.defers ? null : this.peekPolicy;
    const isConfigured = this.peekPolicy !== null && this.configured?.milliseconds === renew;
    return isConfigured ? null : policyData({ kind: 'accessed', milliseconds: renew });
  }

  private writePolicy({ ttl, keepsDeadline = false }: Placement): Policy {
    const kind = this.configured?.kind;
    const configKeeps = kind !== 'modified' && kind !== 'touched';
    const isConfigured = this.configured?.milliseconds === ttl && configKeeps === keepsDeadline;
    if (isConfigured || (this.defers && ttl === Infinity)) return null;
    return policyData({ kind: keepsDeadline ? 'created' : 'modified', milliseconds: ttl });
  }

  private async readAll(keys: readonly Buffer[], policy: Policy): Promise<Pair[]> {
    return (await inBatches(keys, {}, (batch) => this.object.getAll(batch, policy))).flat();
  }
}
