import { IllegalStateError, run, type CacheEntry, type CacheIterator, type KeyId } from '@jcache/cache-api';
import { decodeKey } from '../values/keys.js';
import { remove } from './changes.js';
import type { CacheContext } from './context.js';
import { entryOf } from './entry.js';
import { touch, valueOf } from './reads.js';
import type { StoredEntry } from '../stores/store.js';

export class EntryIterator implements CacheIterator {
  private readonly entries: AsyncGenerator<StoredEntry>;
  private last: KeyId | undefined;

  constructor(private readonly context: CacheContext) {
    this.entries = (async function* () {
      for await (const page of context.store.scan()) yield* page;
    })();
  }

  /** An entry that cannot be decoded fails this call alone; the next one goes on. */
  async next(): Promise<IteratorResult<CacheEntry>> {
    const { context } = this;
    context.requireOpen();
    const start = context.statistics.start();
    const { done, value: entry } = await this.entries.next();
    this.last = done ? undefined : entry.id;
    if (done) return { done, value: undefined };
    const value = entryOf(decodeKey(entry.id), valueOf(context, entry));
    await touch(context, entry.id);
    context.statistics.recordGet(true, start);
    return { done: false, value };
  }

  async remove(): Promise<void> {
    this.context.requireOpen();
    const id = this.last;
    if (id === undefined) throw new IllegalStateError('remove() needs an entry: call it once, after next().');
    this.last = undefined;
    await run(remove(this.context, id, false));
  }

  [Symbol.asyncIterator](): this {
    return this;
  }
}
