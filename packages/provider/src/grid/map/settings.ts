// What the config, or a cache of the same name, says about a map.
import { CompleteConfiguration, ignore, systemClock, toMillis, type CacheOptions } from '@jcache/cache-api';
import { ExpiryRules } from '../../cache/expiry-rules.js';
import { timesOf } from '../../config/hazelcast-options.js';
import type { StoreSpec } from '../../stores/engine.js';
import type { GridHost } from '../grid-context.js';
import type { EntryTimes } from './map-data.js';

function optionsOf(host: GridHost, name: string): CacheOptions {
  const declared = host.mapDefinitions().optionsFor(name);
  // A <cache> of that name is another structure, which says nothing about the map.
  return declared?.structure === 'map' ? declared : timesOf(host.config.findMapConfig(name));
}

/** What the engine is told of a map that no cache has opened before. */
export function specOf(host: GridHost, name: string): StoreSpec {
  const options = { maxEntries: Infinity, ...optionsOf(host, name), storeByValue: true, structure: 'map' } as const;
  const { fixed } = new ExpiryRules(new CompleteConfiguration(options), ignore);
  return { name, options, expiry: fixed, clock: systemClock, logger: host.logger };
}

/** The times of an entry that is given none: the config's, else those that a cache of the name was made with. */
export function defaultTimes({ options }: StoreSpec, recorded: CacheOptions | undefined): EntryTimes {
  const stated = (options.timeToLive ?? options.timeToIdle) === undefined ? (recorded ?? {}) : options;
  const { timeToLive, timeToIdle, expiryPolicy } = stated;
  if (expiryPolicy === undefined) {
    const millis = (time: unknown): number | undefined => (time === undefined ? time : toMillis(time, 'The time'));
    return { ttl: millis(timeToLive), maxIdle: millis(timeToIdle) };
  }
  const { fixed, renewal } = new ExpiryRules(new CompleteConfiguration({ expiryPolicy }), ignore);
  return renewal === undefined ? { ttl: fixed?.milliseconds } : { maxIdle: renewal };
}
