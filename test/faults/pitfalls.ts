// Faults that users of other libraries have met. Those of hanging calls, lost listeners and lingering connections need
// several processes, and are in outages.ts. Those of memory and exit in process are in memory-store.test.ts.
import { expect } from 'chai';
import {
  AccessedExpiryPolicy,
  CacheEvict,
  CacheResult,
  CreatedExpiryPolicy,
  cached,
  createCacheManager,
  enableCaching,
  type CacheManager,
  type CacheOptions,
} from 'jcache';
import { register, sectionOf, select, uniqueName } from '../../packages/provider/test/conformance/rules.js';
import { manualTime, realTime } from '../../packages/provider/test/conformance/time.js';
import { eventually, failureOf, gate } from '../support/async.js';
import { ManualClock } from '../support/manual-clock.js';
import { recordingLogger } from '../support/recording-logger.js';
import type { Site } from './engines.js';
import { PATIENT } from './stage.js';

const range = (length: number) => Array.from({ length }, (_, index) => index);

class Fixture {
  readonly cacheName = uniqueName();
  readonly #cleanUps: (() => unknown)[] = [];

  constructor(
    /** None in process. */
    readonly site: Site | undefined,
    readonly kind: CacheOptions,
    readonly cacheManager: CacheManager,
    readonly clock?: ManualClock,
  ) {}

  static async open(site: Site, kind: CacheOptions) {
    const options = { url: site.url, ...PATIENT, defaults: kind, logger: recordingLogger() };
    return new Fixture(site, kind, await createCacheManager(options));
  }

  /** What places a decorator on this test's cache. */
  get here() {
    return { cacheName: this.cacheName, cacheManager: this.cacheManager };
  }

  /** With its first, slow request done. */
  async cache(options: CacheOptions = {}, name = this.cacheName) {
    const cache = await this.cacheManager.createCache<any, any>(name, options);
    await cache.get('warm');
    return cache;
  }

  /** The same cache, in a manager of its own where the engine is shared. */
  async peerCache(options: CacheOptions = {}) {
    if (!this.site) return this.cacheManager.getOrCreateCache<any, any>(this.cacheName);
    const peer = await Fixture.open(this.site, this.kind);
    this.#cleanUps.push(() => peer.dispose());
    return peer.cacheManager.getOrCreateCache<any, any>(this.cacheName, options);
  }

  async anotherManager(defaults: CacheOptions, caches: Record<string, CacheOptions>) {
    const logger = recordingLogger();
    const place = this.site ? { url: this.site.url, ...PATIENT } : { clock: this.clock };
    const manager = await createCacheManager({ ...place, defaults: { ...this.kind, ...defaults }, caches, logger });
    this.#cleanUps.push(() => manager.close());
    return { manager, logger };
  }

  /** Sets a handler that only takes note. */
  noteErrors() {
    const handled: string[] = [];
    const errorHandler = {
      handleCacheGetError: () => void handled.push('get'),
      handleCachePutError: () => void handled.push('put'),
    };
    this.#cleanUps.push(enableCaching({ errorHandler }), () => this.site!.proxy.restore());
    return handled;
  }

  async dispose() {
    for (const cleanUp of this.#cleanUps) await cleanUp();
    await this.cacheManager.close();
  }
}

const section = sectionOf<Fixture>('pitfalls', (rule) => {
  rule.timed('Expiry:', 'the lifetime reaches the server through every write', async (fixture, time) => {
    const loader = { load: (key) => (key.startsWith('load') ? 1 : undefined) };
    const cache = await fixture.cache({ timeToLive: time.units(3), loader });
    await cache.putAll(['replace', 'replaceIf', 'getAndReplace'].map((key) => [key, 0]));
    const writes = {
      put: (key) => cache.put(key, 1),
      putAll: (key) => cache.putAll([[key, 1]]),
      putIfAbsent: (key) => cache.putIfAbsent(key, 1),
      getAndPut: (key) => cache.getAndPut(key, 1),
      replace: (key) => cache.replace(key, 1),
      replaceIf: (key) => cache.replace(key, 0, 1),
      getAndReplace: (key) => cache.getAndReplace(key, 1),
      invoke: (key) => cache.invoke(key, (entry) => entry.setValue(1)),
      getOrLoad: (key) => cache.getOrLoad(key, () => 1),
      load: (key) => cache.get(key),
      loadAll: (key) => cache.loadAll([key]),
    };
    const keys = Object.keys(writes);
    await Promise.all(keys.map((key) => writes[key](key)));
    expect(await Promise.all(keys.map((key) => cache.containsKey(key)))).not.to.include(false);
    const redis = fixture.site?.redis;
    const lifetimes = redis ? keys.map((key) => redis.command('PTTL', `jcache:{v1}:${fixture.cacheName}:${key}`)) : [];
    for (const lifetime of await Promise.all(lifetimes)) expect(lifetime).to.be.within(1, time.units(3));
    await time.pass(4);
    expect(await Promise.all(keys.map((key) => cache.containsKey(key)))).not.to.include(true);
  });

  rule.timed('Expiry:', 'a specific lifetime beats the default, and a wrong one is refused', async (fixture, time) => {
    const cache = await fixture.cache({ timeToLive: '60s' });
    await cached(async (key) => key, { ...fixture.here, timeToLive: time.units(1) })('decorated');
    await cache.getOrLoad('loaded', () => 1, { timeToLive: time.units(1) });
    await cache.put('default', 1);
    await time.pass(2);
    expect([...(await cache.getAll(['decorated', 'loaded', 'default'])).keys()]).to.deep.equal(['default']);
    const wrong = await failureOf(cache.getOrLoad('k', () => 1, { timeToLive: { seconds: 1 } as any }));
    expect(wrong.message).to.include('timeToLive');
  });

  rule.timed('Expiry:', "an earlier run's default does not beat this run's", async (fixture, time) => {
    const [short, long] = [{ timeToLive: time.units(1) }, { timeToLive: '1h' }];
    const [shortened, lengthened, stated] = [uniqueName(), uniqueName(), uniqueName()];
    /** Stores an entry as a run of an application with these settings does. */
    async function run(name, defaults, caches = {}) {
      const { manager, logger } = await fixture.anotherManager(defaults, caches);
      const key = uniqueName();
      await cached(async (key) => key, { cacheName: name, cacheManager: manager })(key);
      return { isKept: async () => (await manager.getCache(name)).containsKey(key), warnings: logger.lines.warn };
    }
    await Promise.all([run(shortened, long), run(lengthened, short), run(stated, {}, { [stated]: long })]);
    const runs = await Promise.all([run(shortened, short), run(lengthened, long), run(stated, short)]);
    await time.pass(2);
    const isShared = fixture.site !== undefined;
    expect(await Promise.all(runs.map(({ isKept }) => isKept()))).to.deep.equal([false, true, isShared]);
    expect(runs.map(({ warnings }) => warnings.length)).to.deep.equal([0, 0, isShared ? 1 : 0]);
  });

  rule.timed('Expiry:', 'a result that is not stored ends stale serving', async (fixture, time) => {
    await fixture.cache();
    let row: unknown = 'old';
    const read = async (key) => (row instanceof Error ? Promise.reject(row) : row);
    const options = { ...fixture.here, timeToLive: time.units(1), unless: '#result == null' };
    const revalidating = cached(read, { ...options, staleWhileRevalidate: '1h' });
    const forgiving = cached(read, { ...options, staleIfError: '1h' });
    await Promise.all([revalidating('a'), forgiving('b'), forgiving('c')]);
    await time.pass(2);
    row = null;
    expect(await revalidating('a')).to.equal('old');
    await eventually(async () => expect(await revalidating('a')).to.equal(null));
    expect(await forgiving('b')).to.equal(null);
    row = (function* () {})();
    expect(await forgiving('c')).to.equal(row);
    row = new Error('down');
    for (const key of ['b', 'c']) expect(await failureOf(forgiving(key))).to.equal(row);
  });

  rule.timed('Expiry:', 'an update does not make the entry permanent', async (fixture, time) => {
    const cache = await fixture.cache({ expiryPolicy: new CreatedExpiryPolicy(time.units(4)) });
    await Promise.all([cache.put('put', 1), cache.put('replace', 1)]);
    await time.pass(2);
    expect(await Promise.all([cache.getAndPut('put', 2), cache.replace('replace', 2)])).to.deep.equal([1, true]);
    await time.pass(3);
    expect((await cache.getAll(['put', 'replace'])).size).to.equal(0);
  });

  rule.timed('Expiry:', 'reads prolong an idle time, but not a fixed lifetime', async (fixture, time) => {
    const fixed = await fixture.cache({ expiryPolicy: new CreatedExpiryPolicy(time.units(3)) });
    const idle = await fixture.cache({ expiryPolicy: new AccessedExpiryPolicy(time.units(3)) }, uniqueName());
    await Promise.all([fixed.put('k', 1), idle.put('k', 1)]);
    for (let units = 1; units <= 5; units++) {
      await time.pass(1);
      const [fixedValue, idleValue] = await Promise.all([fixed.get('k'), idle.get('k')]);
      if (units !== 3) expect(fixedValue).to.equal(units < 3 ? 1 : undefined);
      expect(idleValue).to.equal(1);
    }
  });

  rule.timed('Callbacks:', 'ten entries that expire and are read give ten expired events', async (fixture, time) => {
    const [expired, removed]: unknown[][] = [[], []];
    const into = (keys: unknown[]) => (events) => void keys.push(...events.map(({ key }) => key));
    const listeners = [{ onExpired: into(expired), onRemoved: into(removed) }];
    const cache = await fixture.cache({ timeToLive: time.units(1), listeners });
    await cache.putAll(range(10).map((key) => [key, key]));
    await time.pass(2);
    for (const key of range(10)) expect(await cache.get(key)).to.equal(undefined);
    await eventually(() => expect(expired).to.have.members(range(10)), 20_000);
    expect(removed).to.deep.equal([]);
  });

  rule('Race:', 'simultaneous misses of two keys run the function twice', async (fixture) => {
    const runs: number[] = [];
    const load = cached(async (key: number) => (runs.push(key), `value ${key}`), fixture.here);
    const keys = range(20).map((caller) => caller % 2);
    expect(await Promise.all(keys.map((key) => load(key)))).to.deep.equal(keys.map((key) => `value ${key}`));
    expect(runs).to.have.members([0, 1]);
  });

  rule('Race:', 'a slow load does not undo a removal or a put', async (fixture) => {
    const cache = await fixture.cache();
    for (const newer of [undefined, 'newer']) {
      const [began, load] = [gate(), gate()];
      const loading = cache.getOrLoad('k', () => (began.open(), load.promise));
      await began.promise;
      await (newer ? cache.put('k', newer) : cache.remove('k'));
      load.open('older');
      await loading;
      expect(await cache.get('k')).to.equal(newer);
    }
  });

  rule('Race:', "a call after another manager's removal does not join a load that has stored", async (fixture) => {
    const [told, listener] = [gate(), gate()];
    const onCreated = () => (told.open(), listener.promise);
    const cache = await fixture.cache({ listeners: [{ listener: { onCreated }, synchronous: true }] });
    const early = cache.getOrLoad('k', async () => 'older');
    await told.promise;
    await (await fixture.peerCache()).remove('k');
    const later = cache.getOrLoad('k', async () => 'newer');
    await cache.get('k');
    listener.open();
    expect([await early, await later]).to.deep.equal(['older', 'newer']);
  });

  rule('Race:', 'concurrent increments through invoke lose nothing, on one client or two', async (fixture) => {
    const caches = [await fixture.cache(), await fixture.peerCache()];
    const increment = async (entry) => entry.setValue(((await entry.getValue()) ?? 0) + 1);
    for (const clients of [1, 2]) {
      await Promise.all(range(50).map((n) => caches[n % clients].invoke('k', increment)));
      expect(await caches[1].get('k')).to.equal(50 * clients);
    }
  });

  rule('Outage:', 'a failed read reaches the handler, with sync on or off', async (fixture) => {
    await fixture.cache();
    const handled = fixture.noteErrors();
    fixture.site!.proxy.refuse();
    for (const sync of [true, false]) {
      expect(await cached(async (key) => key, { ...fixture.here, sync })('result')).to.equal('result');
      expect(handled.splice(0)).to.deep.equal(['get']);
    }
  });

  rule('Outage:', 'a failed write after @CacheResult reaches the handler, for errors too', async (fixture) => {
    const exceptionCacheName = uniqueName();
    const caches = [await fixture.cache(), await fixture.cache({}, exceptionCacheName)];
    const handled = fixture.noteErrors();
    const failure = new RangeError('its own');
    let runs = 0;
    class Service {
      @CacheResult({ ...fixture.here, exceptionCacheName })
      async find(fails: boolean) {
        runs++;
        fixture.site!.proxy.refuse();
        if (fails) throw failure;
        return 'result';
      }
    }
    expect(await new Service().find(false)).to.equal('result');
    fixture.site!.proxy.restore();
    await eventually(() => Promise.all(caches.map((cache) => cache.put('back', 1))));
    expect(await failureOf(new Service().find(true))).to.equal(failure);
    expect([runs, handled]).to.deep.equal([2, ['put', 'put']]);
  });

  rule('Values:', 'dates stay dates, and falsy results are hits', async (fixture) => {
    const results = [{ at: new Date(5), text: new Date(5).toJSON() }, 0, false, ''];
    let runs = 0;
    const load = cached(async (at: number) => (runs++, results[at]), fixture.here);
    for (const [at, result] of results.entries())
      expect([await load(at), await load(at)]).to.deep.equal([result, result]);
    expect(runs).to.equal(results.length);
  });

  rule('Values:', 'one over 64 MiB is refused by default', async (fixture) => {
    const cache = await fixture.cache();
    expect((await failureOf(cache.put('k', 'x'.repeat(2 ** 26 + 1)))).code).to.equal('JCACHE_VALUE_TOO_LARGE');
  });

  rule('Decorators:', 'a method that fails evicts only if it is set to do so first', async (fixture) => {
    const cache = await fixture.cache();
    const failure = new Error('failed');
    for (const beforeInvocation of [false, true]) {
      class Service {
        @CacheEvict({ ...fixture.here, beforeInvocation })
        async remove(key: string) {
          throw failure;
        }
      }
      await cache.put('k', 1);
      expect(await failureOf(new Service().remove('k'))).to.equal(failure);
      expect(await cache.containsKey('k')).to.equal(!beforeInvocation);
    }
  });

  rule('Callbacks:', 'contention calls the writer once for each getAndPut', async (fixture) => {
    const written: number[] = [];
    const writer = { write: async ({ value }) => void written.push(value), delete() {} };
    const caches = [await fixture.cache({ writer }), await fixture.peerCache({ writer })];
    const previous = await Promise.all(range(30).map((n) => caches[n % 2].getAndPut('k', n)));
    expect(written).to.have.members(range(30));
    expect(written.map((n) => previous[n])).to.deep.equal([undefined, ...written.slice(0, -1)]);
  });

  rule('Resources:', 'a mass removal goes in bounded batches, and leaves nothing', async (fixture) => {
    const redis = fixture.site?.redis;
    const cache = await fixture.cache({ maxEntries: Infinity });
    const keys = range(redis || !fixture.site ? 200_000 : 10_000);
    await cache.putAll(keys.map((key) => [key, key]));
    await redis?.command('CONFIG', 'RESETSTAT');
    await cache.removeAll(keys);
    if (redis)
      expect(Number(/evalsha:calls=(\d+)/.exec(await redis.command('INFO', 'commandstats'))![1])).to.be.at.least(400);
    expect(await cache.size()).to.equal(0);
  });
});

export function pitfalls(site: () => Site, kind: CacheOptions) {
  register([section], realTime(400), () => Fixture.open(site(), kind));
}

export function pitfallsInProcess() {
  const clock = new ManualClock();
  const exempt = {
    'Outage:': 'there is no connection to lose',
    'Values: one over 64 MiB is refused by default': 'only a remote engine has that limit',
  };
  const open = async () =>
    new Fixture(undefined, {}, await createCacheManager({ clock, logger: recordingLogger() }), clock);
  register(select([section], { exempt }), manualTime(clock), open);
}
