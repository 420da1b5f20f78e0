import { createCacheManager, enableCaching, type CacheManager } from 'jcache';
import { ManualClock } from '../../../test/support/manual-clock.js';
import { recordingLogger } from '../../../test/support/recording-logger.js';

/** Gives each test of the enclosing suite a fresh in-process manager behind its decorators. */
export function useCaching() {
  let undos: (() => unknown)[] = [];
  const world = {
    manager: undefined as unknown as CacheManager,
    clock: new ManualClock(),
    logger: recordingLogger(),
    async open(options = {}, scope = {}) {
      const manager = await createCacheManager({ clock: world.clock, logger: world.logger, ...options });
      undos.push(enableCaching({ cacheManager: manager, ...scope }), () => manager.close());
      return (world.manager = manager);
    },
    /** A cache's entries as `[key, value]` pairs. */
    async entries(name: string) {
      const pairs = [];
      for await (const { key, value } of (await world.manager.getCache(name)) ?? []) pairs.push([key, value]);
      return pairs;
    },
  };
  beforeEach(() => {
    world.clock = new ManualClock();
    world.logger = recordingLogger();
    return world.open();
  });
  afterEach(async () => {
    for (const undo of undos) await undo();
    undos = [];
  });
  return world;
}
