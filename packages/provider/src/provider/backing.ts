import type { Cache } from '@jcache/cache-api';
import type { CacheDefinitions } from '../config/cache-definitions.js';
import type { RedisSettings } from '../config/redis-settings.js';
import type { EngineScope } from '../instance/backend.js';
import type { HazelcastInstance } from '../instance/hazelcast-instance.js';
import type { InstanceLease } from '../instance/registry.js';
import type { Engine, RemoteOptions } from '../stores/engine.js';

/** What a manager runs on. */
export interface Backing {
  readonly engine: Engine;
  readonly definitions?: CacheDefinitions;
  readonly instance?: HazelcastInstance;
  /** What a cache is on Hazelcast unless its options say otherwise. */
  readonly structure?: EngineScope['structure'];
  /** Caches of other managers, which this one hands out and leaves open. With these it makes none on demand. */
  readonly adopted?: readonly Cache[];
  /** Whether decorators should leave their methods alone. */
  readonly disabled?: boolean;
  /** Gives back what was started for the manager. */
  release?(): Promise<void>;
}

async function releasedOnFailure(lease: InstanceLease, error: unknown): Promise<never> {
  await lease.release();
  throw error;
}

export function instanceBacking(lease: InstanceLease, scope: EngineScope): Backing | Promise<never> {
  const { instance, release } = lease;
  try {
    instance.requireRunning();
    const definitions = instance.definitions(scope.structure);
    return {
      engine: instance.parts.backend.openEngine(scope),
      definitions,
      instance,
      structure: scope.structure,
      release,
    };
  } catch (error) {
    return releasedOnFailure(lease, error);
  }
}

/** An instance that is the user's to shut down. */
export function borrowed(instance: HazelcastInstance): InstanceLease {
  return { instance, release: async () => {} };
}

export async function redisBacking(
  options: RemoteOptions & { url?: string; namespace?: string; settings: RedisSettings },
): Promise<Backing> {
  const { openRedisEngine } = await import('../stores/redis/redis-engine.js');
  return { engine: openRedisEngine(options) };
}
