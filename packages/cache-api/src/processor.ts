import type { Awaitable } from './support/awaitable.js';
import type { ClassOf } from './support/checks.js';

/** The entry that a processor works on. Its changes apply when the processor has finished. */
export interface MutableEntry<K = unknown, V = unknown> {
  readonly key: K;
  /** The value, without loading it. */
  readonly value: V | undefined;
  getKey(): K;
  /** The value. An absent one is read through, and then this gives a promise if the loader does. */
  getValue(): Awaitable<V | undefined>;
  exists(): boolean;
  setValue(value: V): void;
  remove(): void;
  unwrap<T>(type: ClassOf<T>): T;
}

/**
 * Reads and changes one entry atomically. It runs again if the entry expired, or was changed by a writer that takes
 * no lock, before its change could apply; so it should have no other effects.
 */
export type EntryProcessor<K, V, R, A extends unknown[] = []> =
  | ((entry: MutableEntry<K, V>, ...args: A) => Awaitable<R>)
  | { process(entry: MutableEntry<K, V>, ...args: A): Awaitable<R> };

/** One key's outcome in `invokeAll`. */
export interface EntryProcessorResult<R> {
  /** The processor's result, or throws its `EntryProcessorException`. */
  get(): R;
}
