import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { eventually } from '../../../../../test/support/async.js';
import { countsOf, range, section } from '../fixture.js';

const ONE_OF_EACH = { hits: 1, misses: 1, puts: 1, removals: 1 };

async function doOneOfEach(cache) {
  await cache.put('k', 'v');
  await cache.get('k');
  await cache.remove('k');
  await cache.get('k');
}

const timesOf = (statistics) => [
  statistics.getAverageGetTime(),
  statistics.getAveragePutTime(),
  statistics.getAverageRemoveTime(),
];

export const statistics = section('statistics', (rule) => {
  rule('STA-1', 'counters start at zero, and move only while enabled', async (fixture) => {
    const cache = await fixture.cache();
    for (const [enabled, counts] of [
      [false, {}],
      [true, ONE_OF_EACH],
      [false, ONE_OF_EACH],
    ] as const) {
      fixture.manager.enableStatistics(cache.getName(), enabled);
      await doOneOfEach(cache);
      expect([cache.getConfiguration().isStatisticsEnabled(), countsOf(cache)]).to.eql([enabled, counts]);
    }
    fixture.manager.enableManagement(cache.getName(), true);
    expect(cache.getConfiguration().isManagementEnabled()).to.equal(true);
  });

  rule('STA-2', 'gets are hits plus misses, and percentages their shares', async (fixture) => {
    const cache = await fixture.filled({ k: 'v' }, { statistics: true });
    const counters = cache.getStatistics();
    const shares = () => [counters.getCacheGets(), counters.getCacheHitPercentage(), counters.getCacheMissPercentage()];
    expect(shares()).to.eql([0, 0, 0]);
    for (const key of ['k', 'k', 'k', 'absent']) await cache.get(key);
    expect(shares()).to.eql([4, 75, 25]);
  });

  rule('STA-3', 'evictions are counted apart from removals', async (fixture) => {
    const cache = await fixture.cache({ statistics: true, maxEntries: 10 });
    for (const key of range(25)) await cache.put(key, key);
    expect(await cache.size()).to.equal(10);
    expect(countsOf(cache)).to.eql({ puts: 25, evictions: 15 });
  });

  rule('STA-4', 'average times are microseconds, and a get does not count its load', async (fixture) => {
    const slowly = () => sleep(40, 'loaded');
    const cache = await fixture.cache({ statistics: true, loader: slowly, writer: { write: slowly, delete: slowly } });
    const microsecondsOf = async (operation: () => Promise<unknown>, start = performance.now()) => {
      await operation();
      return (performance.now() - start) * 1000;
    };
    expect(timesOf(cache.getStatistics())).to.eql([0, 0, 0]);
    const getting = await microsecondsOf(() => cache.get('k'));
    const putting = await microsecondsOf(() => cache.put('k', 'v'));
    const removing = await microsecondsOf(() => cache.remove('k'));

    const [get, put, remove] = timesOf(cache.getStatistics());
    expect(get, 'get').to.be.within(0, getting - 30_000);
    expect(put, 'put').to.be.within(30_000, putting);
    expect(remove, 'remove').to.be.within(30_000, removing);
  });

  rule('STA-5', 'clearing the statistics zeroes them, and clearing the cache does not', async (fixture) => {
    const cache = await fixture.cache({ statistics: true });
    await doOneOfEach(cache);
    await cache.clear();
    expect(countsOf(cache)).to.eql(ONE_OF_EACH);
    cache.getStatistics().clear();
    expect([countsOf(cache), timesOf(cache.getStatistics())]).to.eql([{}, [0, 0, 0]]);
  });

  rule('STA-6', 'the counters of concurrent operations come to be exact', async (fixture) => {
    const cache = await fixture.cache({ statistics: true });
    await Promise.all(range(30).map((key) => cache.put(key, key)));
    await Promise.all(range(50).map((key) => cache.get(key)));
    await eventually(() => expect(countsOf(cache)).to.eql({ puts: 30, hits: 30, misses: 20 }));
  });
});
