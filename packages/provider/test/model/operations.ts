import { CacheWriterException, type Cache } from '@jcache/cache-api';
import fc from 'fast-check';
import { UNWRITABLE, WriterFailure, type ReferenceEntry } from './reference.js';

export interface Arguments {
  value: number;
  expected: number;
}

/** Where user code may keep the cache waiting: gives `result` at once or as a promise. */
export type Pause = <T>(result: () => T) => T | Promise<T>;

/** One operation on one key, on the cache and on the model. */
interface Operation {
  real(cache: Cache<any, any>, key: unknown, args: Arguments, pause: Pause): Promise<unknown>;
  model(entry: ReferenceEntry, args: Arguments): unknown;
  readOnly?: boolean;
}

const voided = (_: unknown) => undefined;

/** The value before `change`, which runs if `wanted` accepts that value. */
function lookThen(entry: ReferenceEntry, change: () => unknown, wanted = (_?: number) => true) {
  const before = entry.look();
  if (wanted(before)) change();
  return before;
}

function ifEqual(entry: ReferenceEntry, expected: number, change: () => unknown) {
  const equal = entry.look() === expected;
  if (equal) change();
  else entry.touch();
  return equal;
}

const present = (value?: number) => value !== undefined;

/** The operations that never load. */
export const OPERATIONS: Record<string, Operation> = {
  containsKey: { real: (c, key) => c.containsKey(key), model: (e) => present(e.value), readOnly: true },
  put: { real: (c, key, { value }) => c.put(key, value), model: (e, { value }) => voided(e.put(value)) },
  putAll: { real: (c, key, { value }) => c.putAll([[key, value]]), model: (e, { value }) => voided(e.put(value)) },
  getAndPut: {
    real: (c, key, { value }) => c.getAndPut(key, value),
    model: (e, { value }) => lookThen(e, () => e.put(value)),
  },
  putIfAbsent: {
    real: (c, key, { value }) => c.putIfAbsent(key, value),
    model: (e, { value }) => !present(e.look()) && e.put(value),
  },
  replace: {
    real: (c, key, { value }) => c.replace(key, value),
    model: (e, { value }) => present(e.look()) && e.put(value),
  },
  replaceIfEqual: {
    real: (c, key, { value, expected }) => c.replace(key, expected, value),
    model: (e, { value, expected }) => ifEqual(e, expected, () => e.put(value)),
  },
  getAndReplace: {
    real: (c, key, { value }) => c.getAndReplace(key, value),
    model: (e, { value }) => lookThen(e, () => e.put(value), present),
  },
  remove: { real: (c, key) => c.remove(key), model: (e) => e.remove() },
  removeAll: { real: (c, key) => c.removeAll([key]), model: (e) => voided(e.remove()) },
  removeIfEqual: {
    real: (c, key, { expected }) => c.remove(key, expected),
    model: (e, { expected }) => ifEqual(e, expected, () => e.remove()),
  },
  getAndRemove: { real: (c, key) => c.getAndRemove(key), model: (e) => lookThen(e, () => e.remove()) },
  increment: {
    real: (c, key, _, pause) =>
      c.invoke(key, (entry) => {
        const before = entry.value;
        return pause(() => (entry.setValue((before ?? 0) + 1), before));
      }),
    model: (e) => lookThen(e, () => e.put((e.value ?? 0) + 1)),
  },
  removeIfPresent: {
    real: (c, key, _, pause) =>
      c.invoke(key, (entry) => {
        const exists = entry.exists();
        return pause(() => (exists && entry.remove(), exists));
      }),
    model: (e) => present(lookThen(e, () => e.remove(), present)),
  },
};

export const WRITER_FAILED = 'the writer failed';

/** The result of a real operation, or `WRITER_FAILED`. */
export const realOutcome = (result: Promise<unknown>) =>
  result.catch((error) => {
    if (error instanceof CacheWriterException || error.cause instanceof CacheWriterException) return WRITER_FAILED;
    throw error;
  });

export function modelOutcome(run: () => unknown) {
  try {
    return run();
  } catch (error) {
    if (error instanceof WriterFailure) return WRITER_FAILED;
    throw error;
  }
}

const values = fc.integer({ min: 0, max: UNWRITABLE });

/** A call of one of the named operations. Few keys and values, so that calls meet. */
export const calls = (names: string[], keyCount: number) =>
  fc.record({ name: fc.constantFrom(...names), key: fc.nat(keyCount - 1), value: values, expected: values });

export type Call = Arguments & { name: string; key: number };
