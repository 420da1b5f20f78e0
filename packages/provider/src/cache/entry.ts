import { unwrapAs, type CacheEntry, type ClassOf } from '@jcache/cache-api';

/** Adds methods that neither print nor count in a comparison, so that the object stays plain data. */
export function withMethods<D extends object, M extends object>(data: D, methods: M): D & M {
  for (const [name, value] of Object.entries(methods)) Object.defineProperty(data, name, { value });
  return data as D & M;
}

const ENTRY_METHODS = {
  getKey(this: CacheEntry): unknown {
    return this.key;
  },
  getValue(this: CacheEntry): unknown {
    return this.value;
  },
  unwrap<T>(type: ClassOf<T>): T {
    return unwrapAs([this], type, 'An entry');
  },
};

export function entryOf<K, V>(key: K, value: V): CacheEntry<K, V> {
  return withMethods({ key, value }, ENTRY_METHODS) as CacheEntry<K, V>;
}
