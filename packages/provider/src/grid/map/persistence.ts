import {
  CacheLoaderException,
  CacheWriterException,
  IllegalStateError,
  messageOf,
  type Awaitable,
  type CacheWriter,
  type KeyId,
  type Logger,
} from '@jcache/cache-api';
import { queueOptions, writeChanges } from '../../cache/write-behind.js';
import { WriteBehindQueue, type Change } from '../../cache/write-behind-queue.js';
import { WriteThrough, type BatchOutcome } from '../../cache/write-through.js';
import { mapBounded } from '../../stores/hazelcast/batches.js';
import { cloneValue } from '../../values/clone.js';
import { decodeKey, encodeKey } from '../../values/keys.js';
import type { GiveWay } from './call-order.js';
import { loaderCalls, runAsLoader } from './loader-calls.js';
import type { Backlog, NumberedChange } from './map-data.js';
import type { StoreCalls } from './store-calls.js';
import type { StoreSettings } from './store-settings.js';
import type { MapStore } from './types.js';

const LOADS_AT_ONCE = 16;

/** A map's store as a cache's writer. A batch of one goes to the single method, as in Hazelcast. */
function writerOf(store: MapStore, calls: StoreCalls): CacheWriter {
  const writer: CacheWriter = {
    write: ({ key, value }) => calls.make(() => store.store(key, value)),
    delete: (key) => calls.make(() => store.delete(key)),
  };
  if (store.deleteAll) {
    writer.deleteAll = (keys) => calls.make(() => (keys.length > 1 ? store.deleteAll!(keys) : store.delete(keys[0])));
  }
  if (!store.storeAll) return writer;
  writer.writeAll = async (entries): Promise<unknown> => {
    if (entries.length === 1) return writer.write(entries[0]);
    const left = new Map(entries.map(({ key, value }) => [key, value]));
    try {
      return await calls.make(() => store.storeAll!(left));
    } catch (error) {
      for (const entry of entries.splice(0)) if (left.has(entry.key)) entries.push(entry);
      throw error;
    }
  };
  return writer;
}

/** The way between a map and its `MapLoader` or `MapStore`. It gives and takes copies. */
export class Persistence {
  private readonly through: WriteThrough | undefined;
  private readonly queue: WriteBehindQueue | undefined;
  /** Changes that the store has, or has overtaken, and that are about to leave the queue. */
  private readonly done = new WeakSet<Change>();

  constructor(
    private readonly name: string,
    private readonly settings: StoreSettings,
    private readonly backlog: Backlog | undefined,
    private readonly calls: StoreCalls,
    logger: Logger,
  ) {
    const { store, writeBehind } = settings;
    if (store.store === undefined) return;
    const writer = writerOf(store as MapStore, calls);
    this.through = new WriteThrough(writer, name);
    const options = writeBehind && queueOptions(writeBehind, writer);
    this.queue = options && new WriteBehindQueue((batch) => this.writeQueued(batch), options, `map '${name}'`, logger);
  }

  get writes(): boolean {
    return this.through !== undefined;
  }

  get queued(): number {
    return this.queue?.size ?? 0;
  }

  /** Whether the running task is inside this map's loader. */
  get isCalling(): boolean {
    return loaderCalls().some(({ loader }) => loader === this);
  }

  init(): Promise<void> {
    return this.loading(() => this.settings.store.init?.(this.settings.properties, this.name));
  }

  /** The values that the keys have, where a queued change counts before the store's row. */
  async load(ids: readonly KeyId[]): Promise<Map<KeyId, unknown>> {
    const { store } = this.settings;
    const queued = this.queue ? await mapBounded(ids, (id) => this.queuedChange(id)) : [];
    const keys = ids.filter((_, index) => queued[index] === undefined).map(decodeKey);
    const values = await this.loading(async () => {
      const pairs =
        store.loadAll && keys.length > 1
          ? await this.ask(undefined, () => store.loadAll!(keys))
          : await mapBounded(
              keys,
              async (key) => [key, await this.ask(encodeKey(key), () => store.load(key))] as const,
              LOADS_AT_ONCE,
            );
      const found = [...(pairs ?? [])].filter(([key, value]) => key != null && value != null);
      return new Map(found.map(([key, value]) => [encodeKey(key), cloneValue(value)]));
    });
    for (const change of queued) {
      if (change?.removed) values.delete(change.id);
      else if (change) values.set(change.id, cloneValue(change.value));
    }
    return values;
  }

  allKeys(): Promise<KeyId[]> {
    const list = async (): Promise<KeyId[]> => {
      const ids = new Set<KeyId>();
      for await (const key of (await this.settings.store.loadAllKeys?.()) ?? []) ids.add(encodeKey(key));
      return [...ids];
    };
    return this.loading(() => this.ask(undefined, list));
  }

  /** Writes or queues changes of one kind, and tells which were taken. */
  async write<C extends Change>(changes: readonly C[], giveWay?: GiveWay): Promise<BatchOutcome<C>> {
    const { queue } = this;
    if (queue === undefined) {
      giveWay?.();
      return this.writeNow(changes);
    }
    const tries = await Promise.allSettled(
      changes.map(async ({ id, removed, value }) => {
        const number = this.backlog && (await this.backlog.note({ id, removed, value }, queue.delay));
        const change: NumberedChange = { id, removed, value, number };
        const room = queue.add(change);
        if (room) giveWay?.();
        await room;
      }),
    );
    const failure = tries.find((each) => each.status === 'rejected')?.reason as CacheWriterException | undefined;
    return { completed: changes.filter((_, index) => tries[index].status === 'fulfilled'), failure };
  }

  async flush(): Promise<void> {
    await this.queue?.flush();
  }

  /** From now on no change waits for room, and no call of the store waits for good. */
  beginClose(): void {
    this.calls.startLimit();
    this.queue?.admitAll();
  }

  async close(): Promise<void> {
    try {
      await this.queue?.close();
    } finally {
      await this.calls.end(() => this.settings.store.close?.());
    }
  }

  private async queuedChange(id: KeyId): Promise<Change | undefined> {
    const latest = this.backlog && (await this.backlog.latest(id));
    if (latest !== undefined) return latest === 'stored' ? undefined : latest;
    const own = this.queue!.pending(id);
    return own && !this.done.has(own) ? { ...own } : undefined;
  }

  private async writeQueued<C extends NumberedChange>(batch: readonly C[]): Promise<BatchOutcome<C>> {
    const write = (changes: readonly C[]): Promise<BatchOutcome<C>> => this.writeNow(changes);
    if (this.backlog === undefined) return write(batch);
    return this.backlog
      .write(batch, write, (change) => this.done.add(change))
      .catch((cause: unknown) => ({ completed: [], failure: this.failure(cause) }));
  }

  private async writeNow<C extends Change>(changes: readonly C[]): Promise<BatchOutcome<C>> {
    const copies = changes.map((change) => ({ ...change, value: cloneValue(change.value), original: change }));
    const { completed, failure } = await writeChanges(this.through!, copies);
    return {
      completed: completed.map(({ original }) => original),
      failure: failure && this.failure(failure.cause ?? failure),
    };
  }

  private failure(cause: unknown): CacheWriterException {
    return new CacheWriterException(`The store of map '${this.name}' failed: ${messageOf(cause)}`, { cause });
  }

  private ask<T>(id: KeyId | undefined, call: () => Awaitable<T>): Promise<T> {
    if (id !== undefined && loaderCalls().some((outer) => outer.loader === this && Object.is(outer.id, id))) {
      throw new IllegalStateError('it read the very key that it is loading. Have it read other keys only.');
    }
    return this.calls.make(() => runAsLoader(this, id, call));
  }

  private async loading<T>(call: () => Awaitable<T>): Promise<T> {
    try {
      return await call();
    } catch (cause) {
      throw new CacheLoaderException(`The loader of map '${this.name}' failed: ${messageOf(cause)}`, { cause });
    }
  }
}
