// A user's tests, for any runner that has fake timers.
import { Cacheable, createCacheManager } from 'jcache';

class Rates {
  runs = 0;

  @Cacheable({ cacheNames: 'rates', timeToLive: '10m' })
  async of(pair: { from: string; to: string }) {
    return { ...pair, run: ++this.runs };
  }
}

export function defineTests({ test, expect }: any, timers: any) {
  test('a decorated entry expires under fake timers', async () => {
    timers.useFakeTimers();
    const rates = new Rates();
    const runAfter = async (minutes: number) => {
      timers.advanceTimersByTime(minutes * 60_000);
      return (await rates.of({ from: 'EUR', to: 'USD' })).run;
    };
    expect([await runAfter(0), await runAfter(9), await runAfter(2), await runAfter(1)]).toEqual([1, 1, 2, 2]);
    timers.useRealTimers();
  });

  test('values keep their types, and running all timers ends', async () => {
    timers.useFakeTimers();
    const manager = await createCacheManager();
    const cache = await manager.createCache('values', { timeToIdle: '1h' });
    const value = { at: new Date(5), tags: new Set(['a']), bytes: Buffer.from('b'), parsed: JSON.parse('{"a":[1]}') };
    await cache.put([new Date(5)], value);
    expect(await cache.get([new Date(5)])).toStrictEqual(value);
    expect(await cache.replace([new Date(5)], value, 'next')).toBe(true);
    timers.runAllTimers();
    timers.advanceTimersByTime(3_600_000);
    expect(await cache.size()).toBe(0);
    await manager.close();
    timers.useRealTimers();
  });
}
