import {
  CacheWriterException,
  messageOf,
  wait,
  type CacheEntry,
  type CacheWriter,
  type Steps,
} from '@jcache/cache-api';

/** What a writer made of a batch. */
export interface BatchOutcome<T> {
  readonly completed: readonly T[];
  readonly failure?: CacheWriterException;
}

/** Calls a cache's writer, and turns its failures into JSR-107's. */
export class WriteThrough {
  constructor(
    readonly writer: CacheWriter,
    private readonly cacheName: string,
  ) {}

  *write(entry: CacheEntry): Steps<void> {
    yield* this.single(() => this.writer.write(entry));
  }

  *delete(key: unknown): Steps<void> {
    yield* this.single(() => this.writer.delete(key));
  }

  writeAll<T>(items: readonly T[], entryOf: (item: T) => CacheEntry): Steps<BatchOutcome<T>> {
    const { writer } = this;
    return this.batch(items, entryOf, writer.writeAll?.bind(writer), (entry) => writer.write(entry));
  }

  deleteAll<T>(items: readonly T[], keyOf: (item: T) => unknown): Steps<BatchOutcome<T>> {
    const { writer } = this;
    return this.batch(items, keyOf, writer.deleteAll?.bind(writer), (key) => writer.delete(key));
  }

  private *single(call: () => unknown): Steps<void> {
    try {
      yield* wait(call());
    } catch (cause) {
      throw this.failure(cause);
    }
  }

  private *batch<T, A>(
    items: readonly T[],
    toArgument: (item: T) => A,
    all: ((batch: A[]) => unknown) | undefined,
    one: (argument: A) => unknown,
  ): Steps<BatchOutcome<T>> {
    const given = items.map(toArgument);
    const remaining = [...given];
    let done = 0;
    try {
      if (all) yield* wait(all(remaining));
      else for (; done < given.length; done++) yield* wait(one(given[done]));
      return { completed: items };
    } catch (cause) {
      const left = new Set(remaining.slice(done));
      return { completed: items.filter((_, index) => !left.has(given[index])), failure: this.failure(cause) };
    }
  }

  private failure(cause: unknown): CacheWriterException {
    if (cause instanceof CacheWriterException) return cause;
    return new CacheWriterException(`The writer of cache '${this.cacheName}' failed: ${messageOf(cause)}`, { cause });
  }
}
