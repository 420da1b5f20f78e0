import { Caching, createCacheManager, Hazelcast, HazelcastCachingProvider } from '@jcache/provider';
import { ManualClock } from '../../../../test/support/manual-clock.js';
import { createMemoryEngine } from '../../src/stores/memory/memory-engine.js';
import { uniqueName } from './rules.js';
import { storeContract } from './store-contract.js';
import { conformanceSuite, manualTime } from './suite.js';

const { MEMBER_CACHING_PROVIDER, CLIENT_CACHING_PROVIDER, SHARED_JCACHE_INSTANCE_NAME } = HazelcastCachingProvider;

describe('in process', () => {
  const clock = new ManualClock();
  const time = manualTime(clock);
  const managerOf = (provider: string, uri: string) =>
    Caching.getCachingProvider(provider).getCacheManager(uri, { 'jcache.clock': clock });

  after(() => Hazelcast.getHazelcastInstanceByName(SHARED_JCACHE_INSTANCE_NAME)?.shutdown());

  conformanceSuite({
    name: 'the member provider, with an attached client as the second manager',
    time,
    openManager: () => managerOf(MEMBER_CACHING_PROVIDER, uniqueName()),
    openPeer: (manager) => managerOf(CLIENT_CACHING_PROVIDER, manager.getURI()),
    provider: () => ({
      provider: Caching.getCachingProvider(MEMBER_CACHING_PROVIDER),
      uris: ['first', 'second'],
      storesByReference: true,
    }),
  });

  conformanceSuite({ name: 'createCacheManager', time, openManager: () => createCacheManager({ clock }) });

  for (const evictionPolicy of ['ADAPTIVE', 'LRU', 'LFU', 'FIFO', 'RANDOM', 'NONE'] as const) {
    storeContract({
      name: `the in-process engine with ${evictionPolicy}`,
      time,
      clock,
      shared: false,
      openEngine: createMemoryEngine,
      options: { evictionPolicy },
    });
  }
});
