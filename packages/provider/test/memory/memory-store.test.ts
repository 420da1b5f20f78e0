import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import FakeTimers from '@sinonjs/fake-timers';
import { expect } from 'chai';
import { createCacheManager } from 'jcache';
import { failureOf, nextTurn } from '../../../../test/support/async.js';
import { ManualClock } from '../../../../test/support/manual-clock.js';
import { recordingLogger } from '../../../../test/support/recording-logger.js';
import { ROOT } from '../../../../test/support/requirements.js';

const range = (count: number) => Array.from({ length: count }, (_, index) => index);
const fill = (cache, keys) => cache.putAll(keys.map((key) => [key, 'v']));

async function heapUsed() {
  for (let round = 0; round < 3; round++) {
    await nextTurn();
    globalThis.gc();
  }
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

describe('the in-process store', () => {
  let manager, clock, logger;
  beforeEach(async () => {
    [clock, logger] = [new ManualClock(), recordingLogger()];
    manager = await createCacheManager({ clock, logger });
  });
  afterEach(() => manager.close());

  it('holds 10,000 entries unless told otherwise', async () => {
    const sizes = [];
    for (const options of [{}, { maxEntries: Infinity }, { maxBytes: 1e9 }, { evictionPolicy: 'NONE' }]) {
      const cache = await manager.createCache(`c${sizes.length}`, options);
      await fill(cache, range(10_050));
      sizes.push(await cache.size());
    }
    expect(sizes).to.eql([10_000, 10_050, 10_050, 10_050]);
  });

  for (const evictionPolicy of ['ADAPTIVE', 'LRU', 'LFU', 'FIFO', 'RANDOM']) {
    it(`${evictionPolicy} keeps the bound and the entry just put, and counts evictions`, async () => {
      const cache = await manager.createCache('c', { maxEntries: 20, evictionPolicy, statistics: true });
      for (const key of range(200)) {
        await cache.put(key, key);
        expect(await cache.get(key)).to.equal(key);
      }
      expect([await cache.size(), cache.getStatistics().getCacheEvictions()]).to.eql([20, 180]);
    });
  }

  it('warns that NONE makes a bound void', async () => {
    await manager.createCache('c', { evictionPolicy: 'NONE', maxEntries: 5 });
    expect(logger.lines.warn.join()).to.include('its bound has no effect');
  });

  it('bounds bytes, also when an update grows a value', async () => {
    const cache = await manager.createCache('c', { maxBytes: 100_000, evictionPolicy: 'LRU' });
    for (const key of range(50)) await cache.put(key, Buffer.alloc(9000));
    expect(await cache.size()).to.be.within(9, 11);
    await cache.put(49, Buffer.alloc(95_000));
    expect([await cache.size(), await cache.containsKey(49)]).to.eql([1, true]);
  });

  it('drops an entry that can never fit, with its old value, and nothing else', async () => {
    const cache = await manager.createCache('c', { maxBytes: 10_000 });
    await fill(cache, [1, 2, 3]);
    await cache.put(2, Buffer.alloc(20_000));
    expect([...(await cache.getAll([1, 2, 3])).keys()]).to.eql([1, 3]);
  });

  it('makes room from expired entries before live ones', async () => {
    const cache = await manager.createCache('c', { maxEntries: 2, evictionPolicy: 'LRU' });
    await cache.put('live', 1);
    await cache.getOrLoad('brief', () => 1, { timeToLive: 10 });
    clock.advance(10);
    await cache.put('new', 1);
    expect(await cache.containsKey('live')).to.equal(true);
  });

  it('ends an entry at its lifetime or its idle time, whichever comes first', async () => {
    const cache = await manager.createCache('c', { timeToLive: 100, timeToIdle: 40 });
    await fill(cache, ['read', 'idle']);
    const after = async (step, key) => (clock.advance(step), (await cache.get(key)) !== undefined);
    expect([await after(39, 'read'), await after(1, 'idle'), await after(38, 'read')]).to.eql([true, false, true]);
    expect([await after(21, 'read'), await after(1, 'read')]).to.eql([true, false]);
  });

  it('keeps the order of eviction when it shrinks', async () => {
    const cache = await manager.createCache('c', { maxEntries: 2000, evictionPolicy: 'LRU' });
    await fill(cache, range(2000));
    await cache.get(0);
    await cache.removeAll(range(2000).slice(3));
    await fill(
      cache,
      range(1999).map((key) => `new ${key}`),
    );
    expect([...(await cache.getAll([0, 1, 2])).keys()]).to.eql([0]);
  });

  it('takes memory for the entries that it holds, not for its bound', async () => {
    const before = await heapUsed();
    for (const evictionPolicy of ['ADAPTIVE', 'LRU', 'LFU', 'FIFO', 'RANDOM']) {
      await fill(await manager.createCache(evictionPolicy, { maxEntries: 100_000_000, evictionPolicy }), range(10));
    }
    const cache = await manager.getCache('ADAPTIVE');
    await fill(cache, range(200_000));
    await cache.removeAll(range(199_990));
    expect((await heapUsed()) - before).to.be.below(2_000_000);
  });

  for (const [key, problem] of [
    [range(101).reduce((inner) => [inner], 1), /100/],
    [((loop) => (loop.self = loop))({} as any), /circular|itself/i],
    [null, /key must not be null/],
  ]) {
    it(`refuses a bad key (${problem})`, async () => {
      const error = await failureOf((await manager.createCache('c')).put(key, 1));
      expect(error).to.be.instanceOf(TypeError);
      expect(error.message).to.match(problem);
    });
  }

  describe('under fake timers', () => {
    let timers;
    beforeEach(async () => {
      await manager.close();
      timers = FakeTimers.install({ toFake: ['setTimeout', 'clearTimeout', 'Date'], now: 5_000_000 });
      manager = await createCacheManager();
    });
    afterEach(() => timers.uninstall());

    it('releases expired entries unread, renewed ones too, with one timer', async () => {
      const cache = await manager.createCache('c', { timeToIdle: '5s', storeByValue: false });
      const references = range(100).map((key) => {
        const value = { key };
        void cache.put(key, value);
        return new WeakRef(value);
      });
      const held = async () => (await heapUsed(), references.filter((reference) => reference.deref()).length);
      expect(timers.countTimers()).to.equal(1);
      timers.tick(3000);
      await cache.get(7).then(() => {});
      timers.tick(3000);
      expect(await held()).to.equal(1);
      timers.tick(3000);
      expect([await held(), timers.countTimers()]).to.eql([0, 0]);
    });

    it('serves no expired entry though no timer has run, or the wall clock was set back', async () => {
      const cache = await manager.createCache('c', { timeToLive: '5s' });
      await cache.put(1, 'v');
      timers.setSystemTime(Date.now() - 3_600_000);
      expect(await cache.get(1)).to.equal('v');
      timers.setSystemTime(Date.now() + 5000);
      expect(await cache.get(1)).to.equal(undefined);
    });
  });

  it('lets a process exit with entries, listeners and a hung load, without close()', async function () {
    this.timeout(60_000);
    const program = `
      import { cached, createCacheManager } from './src/index.ts';
      const cache = await (await createCacheManager()).createCache('c', { timeToLive: '1h', listeners: [{ onExpired() {} }] });
      await cache.put(1, 1);
      const hang = cached(() => new Promise(() => {}));
      hang(); hang();
      process.on('exit', () => console.log('exited'));`;
    const args = ['--import', 'tsx', '--input-type=module', '-e', program];
    const { stdout } = await promisify(execFile)(process.execPath, args, { cwd: ROOT, timeout: 25_000 });
    expect(stdout).to.equal('exited\n');
  });
});
