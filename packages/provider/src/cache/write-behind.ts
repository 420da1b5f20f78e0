import {
  run,
  type Awaitable,
  type CacheEntry,
  type CacheLoader,
  type CacheWriter,
  type Logger,
  type WriteBehindOptions,
} from '@jcache/cache-api';
import { decodeKey, encodeKey } from '../values/keys.js';
import { entryOf } from './entry.js';
import { WriteBehindQueue, type Change } from './write-behind-queue.js';
import { WriteThrough, type BatchOutcome } from './write-through.js';

interface WriteBehindParts {
  readonly name: string;
  readonly writer: CacheWriter;
  readonly loader: CacheLoader | undefined;
  readonly options: true | WriteBehindOptions;
  /** A queued value, as a reader may have it. */
  readonly copy: (value: unknown) => unknown;
  readonly logger: Logger;
}

/** Hands changes of one kind to a writer. */
export function writeChanges<C extends Change>(
  through: WriteThrough,
  changes: readonly C[],
): Awaitable<BatchOutcome<C>> {
  return run(
    changes[0].removed
      ? through.deleteAll(changes, ({ id }) => decodeKey(id))
      : through.writeAll(changes, ({ id, value }) => entryOf(decodeKey(id), value)),
  );
}

/** A writer without bulk methods gets one change at a time, so that one failure is not taken for that of the rest. */
export function queueOptions(options: true | WriteBehindOptions, writer: CacheWriter): WriteBehindOptions {
  return { ...(options !== true && options), ...(!writer.writeAll && !writer.deleteAll && { batchSize: 1 }) };
}

/** Stands in for a cache's writer and queues its calls. Its `loader` answers from the queue first. */
export class WriteBehind implements CacheWriter {
  readonly loader: CacheLoader | undefined;
  private readonly queue: WriteBehindQueue;

  constructor(private readonly parts: WriteBehindParts) {
    const { name, writer, loader, options, logger } = parts;
    const through = new WriteThrough(writer, name);
    const settings = queueOptions(options, writer);
    this.queue = new WriteBehindQueue((batch) => writeChanges(through, batch), settings, `cache '${name}'`, logger);
    this.loader = loader && this.queueFirst(loader);
  }

  write({ key, value }: CacheEntry): Awaitable<void> {
    return this.queue.add({ id: encodeKey(key), removed: false, value });
  }

  delete(key: unknown): Awaitable<void> {
    return this.queue.add({ id: encodeKey(key), removed: true });
  }

  /** The loader closes here too, since it may share a connection with the writer. */
  async close(): Promise<void> {
    const { writer, loader } = this.parts;
    try {
      await this.queue.close();
    } finally {
      await Promise.all([...new Set([writer, loader])].map(async (part) => part?.close?.()));
    }
  }

  private queueFirst(loader: CacheLoader): CacheLoader {
    const pending = (key: unknown): Change | undefined => this.queue.pending(encodeKey(key));
    const load = (key: unknown): unknown => {
      const change = pending(key);
      return change ? this.parts.copy(change.value) : loader.load(key);
    };
    if (!loader.loadAll) return { load };
    return {
      load,
      async loadAll(keys) {
        const queued = new Map(keys.filter(pending).map((key) => [key, load(key)]));
        const rest = keys.filter((key) => !queued.has(key));
        return [...((rest.length > 0 && (await loader.loadAll!(rest))) || []), ...queued];
      },
    };
  }
}
