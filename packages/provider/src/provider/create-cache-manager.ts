import {
  IllegalArgumentError,
  ignore,
  isThenable,
  processWide,
  type Awaitable,
  type CacheManager,
} from '@jcache/cache-api';
import { chooseEngine, type ChooseEngineOptions, type EngineChoice } from '../config/engine-choice.js';
import { checkManagerOptions, newManager, openManager, type CacheManagerOptions } from './open-manager.js';

/** The engine that the options name, or else the one that detection finds. */
export function choose(
  { url, redis, hazelcastInstance, properties, profiles, logger }: CacheManagerOptions,
  context?: Pick<ChooseEngineOptions, 'environment' | 'hints'>,
): Awaitable<EngineChoice> {
  if (hazelcastInstance !== undefined) {
    if (url !== undefined)
      throw new IllegalArgumentError('createCacheManager: give either url or hazelcastInstance.', {
        code: 'JCACHE_BAD_OPTION',
      });
    return { kind: 'instance', reason: 'the option hazelcastInstance is set' };
  }
  if (url === undefined && (redis?.client ?? redis?.sentinel ?? (typeof redis?.cluster === 'object' || undefined))) {
    return { kind: 'redis', settings: {}, reason: 'the option redis names the server' };
  }
  return chooseEngine({ url: url?.toString(), properties, profiles, logger, ...context });
}

/**
 * Opens a manager of its own. With no `url`, the environment and the config files at hand choose the engine, and
 * where they say nothing it is this process. It resolves even while a remote engine is down.
 */
export async function createCacheManager(options: CacheManagerOptions = {}): Promise<CacheManager> {
  checkManagerOptions(options, 'createCacheManager');
  return openManager(await choose(options), options);
}

const automatic = processWide('automaticManager', () => ({ manager: undefined as CacheManager | undefined }));

/** The manager for decorators that were given none. It is made on first use, and again after it was closed. */
export function automaticCacheManager(): CacheManager {
  if (automatic.manager?.isClosed() === false) return automatic.manager;
  const manager = newManager(() => choose({}), { unattended: true });
  const started = manager.started();
  // Each use starts it again, and so gets the error.
  if (isThenable(started)) started.catch(ignore);
  return (automatic.manager = manager);
}
