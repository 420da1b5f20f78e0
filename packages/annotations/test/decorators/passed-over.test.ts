import { expect } from 'chai';
import { CacheConfig, CachePut, Cacheable, cached } from 'jcache';
import { failureOf } from '../../../../test/support/async.js';
import { alsoInLegacyMode, modeOf } from '../../../../test/support/decorator-modes.js';
import { useCaching } from '../support.js';

describe(`a lifetime is never passed over, with ${modeOf(import.meta)} decorators`, () => {
  const world = useCaching();

  it("by a put beside its class's readers", async () => {
    @CacheConfig('c')
    class Service {
      @CachePut({ key: (id) => id }) save(id) {
        return 'saved';
      }
      @CachePut({ key: (id) => id, timeToLive: 300 }) saveForLonger(id) {
        return 'saved';
      }
      @CachePut({ cacheNames: 'other', key: (id) => id }) saveElsewhere(id) {
        return 'saved';
      }
      @Cacheable({ timeToLive: 200 }) find(id) {}
      @Cacheable({ cacheNames: 'c', timeToLive: 100 }) findFresher(id) {}
      @Cacheable({ timeToLive: 0 }) peek(id) {}
    }
    const service = new Service();
    service.save(1);
    service.saveForLonger(2);
    service.saveElsewhere(3);
    world.clock.advance(99);
    expect(service.find(1)).to.equal('saved');
    world.clock.advance(1);
    expect(await world.entries('c')).to.eql([[2, 'saved']]);
    expect(await world.entries('other')).to.eql([[3, 'saved']]);
  });

  it('where none is taken', async () => {
    const cache: any = await world.manager.createCache('c');
    for (const put of ['put', 'getAndPut', 'putIfAbsent']) {
      expect((await failureOf(cache[put]('k', 'v', 20))).message).to.include('timeToLive');
    }
    expect(await cache.size()).to.equal(0);
    expect(() => (cached as any)(() => 1, 'c', { timeToLive: 20 })).to.throw('one object of options');
  });

  it('by getOrCreateCache of a cache that exists', async () => {
    for (const options of [{ timeToLive: '1s' }, { timeToLive: 1000 }, undefined]) {
      await world.manager.getOrCreateCache('c', options);
    }
    expect(world.logger.lines.warn).to.eql([]);
    for (const timeToLive of [20, 30]) await world.manager.getOrCreateCache('c', { timeToLive });
    expect(world.logger.lines.warn).to.have.length(1);
    expect(world.logger.lines.warn[0]).to.include('timeToLive');
  });
});

await alsoInLegacyMode(import.meta);
