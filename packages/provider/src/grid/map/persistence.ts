import {
  CacheLoaderException,
  CacheWriterException,
  messageOf,
  run,
  type Awaitable,
  type CacheLoader,
  type CacheWriter,
  type KeyId,
  type Logger,
} from '@jcache/cache-api';
import { entryOf } from '../../cache/entry.js';
import { WriteBehind } from '../../cache/write-behind.js';
import type { Change } from '../../cache/write-behind-queue.js';
import { WriteThrough, type BatchOutcome } from '../../cache/write-through.js';
import { mapBounded } from '../../stores/hazelcast/batches.js';
import { cloneValue } from '../../values/clone.js';
import { decodeKey, encodeKey } from '../../values/keys.js';
import type { StoreSettings } from './store-settings.js';
import type { MapStore } from './types.js';

const LOADS_AT_ONCE = 16;

/** A map's store as a cache's writer. A batch of one goes to the single method, as in Hazelcast. */
function writerOf(store: MapStore): CacheWriter {
  const writer: CacheWriter = {
    write: ({ key, value }) => store.store(key, value),
    delete: (key) => store.delete(key),
  };
  if (store.deleteAll) writer.deleteAll = (keys) => (keys.length > 1 ? store.deleteAll!(keys) : store.delete(keys[0]));
  if (!store.storeAll) return writer;
  writer.writeAll = async (entries): Promise<unknown> => {
    if (entries.length === 1) return writer.write(entries[0]);
    const left = new Map(entries.map(({ key, value }) => [key, value]));
    try {
      return await store.storeAll!(left);
    } catch (error) {
      for (const entry of entries.splice(0)) if (left.has(entry.key)) entries.push(entry);
      throw error;
    }
  };
  return writer;
}

/** The way between a map and its `MapLoader` or `MapStore`. It gives and takes copies. */
export class Persistence {
  private readonly loader: CacheLoader;
  private readonly behind: WriteBehind | undefined;
  private readonly through: WriteThrough | undefined;

  constructor(
    private readonly name: string,
    private readonly settings: StoreSettings,
    logger: Logger,
  ) {
    const { store, writeBehind: options } = settings;
    const loader = { load: store.load.bind(store), loadAll: store.loadAll?.bind(store) };
    const writer = store.store && writerOf(store as MapStore);
    this.behind =
      writer && options && new WriteBehind({ kind: 'map', name, writer, loader, options, copy: cloneValue, logger });
    this.loader = this.behind?.loader ?? loader;
    this.through = writer && new WriteThrough(this.behind ?? writer, name);
  }

  get writes(): boolean {
    return this.through !== undefined;
  }

  get queued(): number {
    return this.behind?.queue.size ?? 0;
  }

  init(): Promise<void> {
    return this.loading(() => this.settings.store.init?.(this.settings.properties, this.name));
  }

  /** The values that the keys have. */
  load(ids: readonly KeyId[]): Promise<Map<KeyId, unknown>> {
    const { loader } = this;
    return this.loading(async () => {
      const keys = ids.map(decodeKey);
      const pairs =
        loader.loadAll && keys.length > 1
          ? await loader.loadAll(keys)
          : await mapBounded(keys, async (key) => [key, await loader.load(key)] as const, LOADS_AT_ONCE);
      const found = [...(pairs ?? [])].filter(([key, value]) => key != null && value != null);
      return new Map(found.map(([key, value]) => [encodeKey(key), cloneValue(value)]));
    });
  }

  allKeys(): Promise<KeyId[]> {
    return this.loading(async () => {
      const ids = new Set<KeyId>();
      for await (const key of (await this.settings.store.loadAllKeys?.()) ?? []) ids.add(encodeKey(key));
      return [...ids];
    });
  }

  /** The changes are of one kind. */
  async write<C extends Change>(changes: readonly C[]): Promise<BatchOutcome<C>> {
    const { through } = this;
    if (through === undefined) return { completed: changes };
    const { completed, failure } = await run(
      changes[0].removed
        ? through.deleteAll(changes, ({ id }) => decodeKey(id))
        : through.writeAll(changes, ({ id, value }) => entryOf(decodeKey(id), cloneValue(value))),
    );
    if (failure === undefined) return { completed };
    const cause = failure.cause ?? failure;
    const message = `The store of map '${this.name}' failed: ${messageOf(cause)}`;
    return { completed, failure: new CacheWriterException(message, { cause }) };
  }

  async flush(): Promise<void> {
    await this.behind?.queue.flush();
  }

  async close(): Promise<void> {
    try {
      await this.behind?.close();
    } finally {
      await this.settings.store.close?.();
    }
  }

  private async loading<T>(call: () => Awaitable<T>): Promise<T> {
    try {
      return await call();
    } catch (cause) {
      throw new CacheLoaderException(`The loader of map '${this.name}' failed: ${messageOf(cause)}`, { cause });
    }
  }
}
