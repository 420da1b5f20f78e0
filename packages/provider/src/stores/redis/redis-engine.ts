import { invalidOption } from '@jcache/cache-api';
import type { RedisSettings } from '../../config/redis-settings.js';
import type { RemoteOptions, SharedEngine, StoreSpec } from '../engine.js';
import { clearCache, removeTagged } from './bulk.js';
import { findCache, forgetCache, recordCache } from './cache-record.js';
import { Connection } from './connection/connection.js';
import { diallerFor } from './connection/diallers.js';
import { Layout, escapeName } from './layout.js';
import { RedisStore } from './redis-store.js';
import { targetOf } from './target.js';

export interface RedisEngineOptions extends RemoteOptions {
  readonly url?: string;
  /** What every key starts with. Default: `jcache`. */
  readonly namespace?: string;
  readonly settings: RedisSettings;
}

function warnOfUnusedOptions({ name, options, logger }: StoreSpec): void {
  const bounds = (['maxEntries', 'maxBytes', 'evictionPolicy'] as const).filter(
    (option) => options[option] !== undefined && options[option] !== Infinity,
  );
  if (bounds.length > 0) {
    logger.warn(
      `The cache '${name}' is on Redis, where ${bounds.join(' and ')} cannot be honoured: the server's maxmemory and ` +
        'maxmemory-policy set the bound. Set those, and give the entries a timeToLive.',
    );
  }
  if (options.structure !== undefined) {
    logger.warn(`The cache '${name}' is on Redis, where structure has no effect. It is an option for Hazelcast.`);
  }
}

/** Checks the settings and starts to connect. It needs no server to be up. */
export function openRedisEngine(options: RedisEngineOptions): SharedEngine {
  const { url, namespace = 'jcache', settings } = options;
  if (typeof namespace !== 'string' || namespace === '') {
    throw invalidOption('namespace', namespace, 'text that is not empty');
  }
  const target = targetOf(url, settings);
  const dialler = diallerFor(target, options);
  const connection = new Connection(dialler, new Layout(namespace, dialler.clustered, dialler.database), {
    ...options,
    // A user's client decides that for itself.
    holdsProcess: options.holdsProcess && target.kind !== 'client',
  });

  return {
    shared: true,
    description: dialler.description,
    open(spec) {
      warnOfUnusedOptions(spec);
      return new RedisStore(connection, spec);
    },
    create: (spec) => recordCache(connection, spec),
    find: (name) => findCache(connection, name),
    async destroy(name) {
      await clearCache(connection, escapeName(name));
      await forgetCache(connection, name);
    },
    async ping() {
      // A read of a key, since PING also succeeds on a cluster that is down.
      await Promise.all([
        connection.get(connection.layout.buckets[0], '~ping'),
        connection.masters().then((masters) => Promise.all(masters.map((to) => connection.sendTo(to, ['PING'])))),
      ]);
    },
    async removeTagged(tags) {
      await removeTagged(connection, tags);
    },
    close: () => connection.close(),
  };
}
