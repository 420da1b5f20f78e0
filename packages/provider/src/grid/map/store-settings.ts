// Finds a map's store and listeners, in code or in the config.
import { ConfigurationException, hasMethods, type WriteBehindOptions } from '@jcache/cache-api';
import { implementationOf } from '../../config/class-registry.js';
import type { MapStoreConfig } from '../../config/model/structures.js';
import type { MapLoader, MapOptions, MapStore } from './types.js';

export interface StoreSettings {
  readonly store: MapLoader & Partial<MapStore>;
  readonly properties: Readonly<Record<string, string>>;
  readonly writeBehind: true | WriteBehindOptions | undefined;
}

interface MapStoreFactory {
  newMapStore(mapName: string, properties: Readonly<Record<string, string>>): unknown;
}

/** A store has both of its methods, or neither. */
export function isLoader(store: unknown): store is MapLoader {
  return hasMethods(store, 'load') && hasMethods(store, 'store') === hasMethods(store, 'delete');
}

export const A_LOADER = 'an object with load(key), and for writing both store(key, value) and delete(key)';

function configuredStore(name: string, config: MapStoreConfig): unknown {
  const direct = implementationOf(config);
  const factory = direct ? undefined : implementationOf({ className: config.factoryClassName });
  if (!hasMethods(factory, 'newMapStore')) return direct ?? factory;
  return (factory as MapStoreFactory).newMapStore(name, { ...config.properties });
}

/** `undefined` if there is none. A class name that nobody registered has been warned of. */
export function storeSettings(name: string, config: MapStoreConfig, given: MapOptions): StoreSettings | undefined {
  const properties = { ...config.properties };
  if (given.mapStore) return { store: given.mapStore, properties, writeBehind: given.writeBehind || undefined };
  const store = config.enabled ? configuredStore(name, config) : undefined;
  if (store === undefined) return undefined;
  if (!isLoader(store)) throw new ConfigurationException(`The store of map '${name}' must be ${A_LOADER}.`);
  const writeBehind = {
    delay: config.writeDelaySeconds * 1000,
    batchSize: config.writeBatchSize > 1 ? config.writeBatchSize : Infinity,
    coalescing: config.writeCoalescing,
    retries: config.writeRetries,
    queueCapacity: config.writeQueueCapacity,
  };
  return { store, properties, writeBehind: writeBehind.delay > 0 ? writeBehind : undefined };
}
