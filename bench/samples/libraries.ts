import { createRequire } from 'node:module';
import type { Call } from './measure.js';
import { fetchUser, LIFETIME_MS } from './workload.js';

/** The peers are installed apart from the product, so the compiler cannot see their types. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any
export type Untyped = any;

export function peer(name: string): Promise<Untyped> {
  return import(name);
}

/** The very copy of a driver that jcache uses; a peer may bring another version. */
export function driver<Module>(name: string): Module {
  return createRequire(import.meta.resolve('jcache'))(name) as Module;
}

/** bentocache, with the layer that `addLayer` gives its store. */
export async function bentocache(addLayer: (store: Untyped) => unknown): Promise<Call> {
  const { BentoCache, bentostore } = await peer('bentocache');
  const cache = new BentoCache({ default: 'users', stores: { users: addLayer(bentostore()) } });
  return (id) => cache.getOrSet({ key: `user:${id}`, ttl: LIFETIME_MS, factory: () => fetchUser(id) });
}

/** cache-manager, in memory unless it is given stores. */
export async function cacheManager(stores?: unknown[]): Promise<Call> {
  const cache = (await peer('cache-manager')).createCache({ ttl: LIFETIME_MS, stores });
  return (id) => cache.wrap(`user:${id}`, () => fetchUser(id));
}
