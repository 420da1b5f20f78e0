import { requirePresent, type Awaitable, type KeyId } from '@jcache/cache-api';
import { decodeKey, encodeKey } from '../../values/keys.js';
import { decodeAll } from '../messaging/coding.js';
import type { InstanceScope } from '../messaging/instance-scope.js';
import { Listeners, requireListener } from '../messaging/listeners.js';
import type { MultiMap } from './api.js';
import { MemoryMultiMap } from './memory-multimap.js';
import type { MultiMapStore } from './multimap-store.js';
import { withSortedFields } from './sorted-fields.js';

async function openStore({ host, shared }: InstanceScope, name: string): Promise<MultiMapStore<unknown>> {
  host.requireRunning();
  if (host.connection) return (await import('./cluster-multimap.js')).clusterMultiMap(host.connection, name);
  const { valueCollectionType } = host.config.findMultiMapConfig(name);
  return shared.named('multimap data', name, () => new MemoryMultiMap(valueCollectionType));
}

export async function openMultiMap<K, V>(scope: InstanceScope, name: string): Promise<Omit<MultiMap<K, V>, 'getName'>> {
  const store = await openStore(scope, name);
  const { coding } = store;
  const listeners = new Listeners(scope.host, `the multimap '${name}'`, store.watch);
  const encode = (value: V): Awaitable<unknown> =>
    coding.encode(store.hasSchema(requirePresent(value, 'A value')) ? value : withSortedFields(value));

  /** Copies the key and value at once. Every call then takes one step, so that calls reach the store in their order. */
  async function run<T>(
    action: (id: KeyId, stored: unknown) => Awaitable<T>,
    given: { key?: K; value?: V } = {},
  ): Promise<T> {
    scope.host.requireRunning();
    const id = 'key' in given ? encodeKey(given.key) : '';
    return action(id, await ('value' in given ? encode(given.value as V) : undefined));
  }

  async function entrySet(): Promise<[K, V][]> {
    const entries = await run(() => store.entries());
    return Promise.all(entries.map(async ([id, value]) => [decodeKey(id), await coding.decode(value)] as [K, V]));
  }

  return {
    put: (key, value) => run((id, stored) => store.put(id, stored), { key, value }),
    get: async (key) => decodeAll(coding, await run((id) => store.get(id), { key })),
    remove: (key, value) => run((id, stored) => store.remove(id, stored), { key, value }),
    removeAll: async (key) => decodeAll(coding, await run((id) => store.removeAll(id), { key })),
    containsKey: async (key) => (await run((id) => store.valueCount(id), { key })) > 0,
    containsValue: (value) => run((_, stored) => store.containsValue(stored), { value }),
    containsEntry: (key, value) => run((id, stored) => store.containsEntry(id, stored), { key, value }),
    valueCount: (key) => run((id) => store.valueCount(id), { key }),
    size: () => run(() => store.size()),
    keySet: async () => (await run(() => store.ids())).map((id) => decodeKey(id) as K),
    values: async () => (await entrySet()).map(([, value]) => value),
    entrySet,
    clear: () => run(() => store.clear()),
    destroy: () => run(() => store.destroy()),
    async addEntryListener(listener) {
      requireListener(listener, ['added', 'removed', 'mapCleared']);
      return listeners.add(async (change) => {
        if (change.type === 'mapCleared') return () => listener.mapCleared?.({ name });
        const event = { name, key: decodeKey(change.id) as K, value: (await coding.decode(change.value)) as V };
        return () => listener[change.type]?.(event);
      });
    },
    removeEntryListener: (id) => listeners.remove(id),
  };
}
