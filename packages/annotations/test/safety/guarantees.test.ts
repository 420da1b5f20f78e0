import { expect } from 'chai';
import fc from 'fast-check';
import { CacheEvict, CachePut, CacheRemove, CacheRemoveAll, Cacheable, Caching, cached } from 'jcache';
import { failureOf, gate, nextTurn } from '../../../../test/support/async.js';
import { alsoInLegacyMode, modeOf } from '../../../../test/support/decorator-modes.js';
import { useCaching } from '../support.js';

const LIFETIME = 100;
const GRACE = 50;
const INVALIDATIONS = [
  ...['evict', 'evictFirst', 'evictInGroup', 'remove', 'removeByCache', 'put', 'putArgument', 'clear', 'removeAll'],
  ...['evictTag', 'evictTagByManager'],
];
/** The cache's own lifetime and no tags, which is the shortest path through the interceptor. */
const PLAIN = { timeToLive: undefined, tags: undefined };
const READERS = [
  {},
  PLAIN,
  { sync: true },
  { skipGet: true },
  { timeout: '1h', jitter: 0.5, timeToLive: () => LIFETIME },
  { staleIfError: GRACE },
  { staleWhileRevalidate: GRACE },
  { staleWhileRevalidate: GRACE, ...PLAIN },
  { staleWhileRevalidate: GRACE, staleIfError: GRACE },
];

/** A service over a source whose reads stay open until the test ends them. */
function shopOver(cacheNames: string[], options: object, manager) {
  const source = { versions: [0, 0], reads: [] as { id: number; version: number; done: ReturnType<typeof gate> }[] };
  class Shop {
    @Cacheable({ cacheNames, timeToLive: LIFETIME, tags: (id) => `t${id}`, ...options })
    async find(id) {
      const read = { id, version: source.versions[id], done: gate() };
      source.reads.push(read);
      return read.done.promise;
    }
    @CacheEvict({ cacheNames, key: (id) => id }) async evict(id) {}
    @CachePut({ cacheNames, key: (id) => id, timeToLive: LIFETIME, tags: (id) => `t${id}` }) async put(id, value) {
      return value;
    }
    @CacheEvict({ cacheNames, key: '#id', beforeInvocation: true }) async evictFirst(id) {}
    @Caching({ evict: cacheNames.map((cacheName) => ({ cacheName, key: '#id' })) }) async evictInGroup(id) {}
    @CacheRemove({ cacheNames, cacheKey: [0] }) async remove(id) {}
    @CachePut({ cacheNames, cacheValue: 'value', tags: (id) => `t${id}` }) async putArgument(id, value) {}
    async removeByCache(id) {
      for (const name of cacheNames) await (await manager.getCache(name))?.remove(id);
    }
    @CacheEvict({ cacheNames, allEntries: true }) async clear(id) {}
    @CacheRemoveAll(cacheNames) async removeAll(id) {}
    @CacheEvict({ tags: (id) => `t${id}` }) async evictTag(id) {}
    evictTagByManager(id) {
      return manager.evictTags(`t${id}`);
    }
  }
  return { shop: new Shop(), source };
}

describe(`the guarantees under concurrency (${modeOf(import.meta)})`, () => {
  const world = useCaching();

  it('runs the method once for each of two cold keys among 20 callers', async () => {
    let runs = 0;
    const find = cached(async (id) => (runs++, await nextTurn(), `value ${id}`));
    const ids = Array.from({ length: 20 }, (_, caller) => caller % 2);
    expect(await Promise.all(ids.map((id) => find(id)))).to.eql(ids.map((id) => `value ${id}`));
    expect(runs).to.equal(2);
  });

  it('shares a failure among concurrent callers, and does not cache it', async () => {
    let runs = 0;
    const find = cached(async (id) => Promise.reject(new Error(`failure ${++runs}`)));
    const messages = async () =>
      (await Promise.all([failureOf(find(1)), failureOf(find(1))])).map(({ message }) => message);
    expect([await messages(), await messages()]).to.eql([
      ['failure 1', 'failure 1'],
      ['failure 2', 'failure 2'],
    ]);
  });

  it('evicts after a failure only if told to evict first', async () => {
    const cache = await world.manager.createCache('c');
    await cache.put(1, 'kept');
    class Service {
      @CacheEvict('c') async late(id) {
        throw new Error('late');
      }
      @CacheEvict({ cacheNames: 'c', beforeInvocation: true }) async early(id) {
        throw new Error('early');
      }
    }
    expect([(await failureOf(new Service().late(1))).message, await cache.get(1)]).to.eql(['late', 'kept']);
    expect([(await failureOf(new Service().early(1))).message, await cache.get(1)]).to.eql(['early', undefined]);
  });

  for (const invalidation of INVALIDATIONS) {
    for (const during of ['load', 'refresh']) {
      it(`${invalidation} during a ${during} does not wait for it, and beats it`, async () => {
        const { shop, source } = shopOver(['c'], { staleWhileRevalidate: GRACE }, world.manager);
        if (during === 'refresh') {
          const first = shop.find(0);
          source.reads.pop().done.open('stale');
          await first;
          world.clock.advance(LIFETIME);
        }
        const early = shop.find(0);
        await shop[invalidation](0, 'new');
        const late = shop.find(0);
        source.reads[0].done.open('old');
        await early;
        await nextTurn();
        expect((await world.entries('c')).flat()).not.to.include('old');
        source.reads[1]?.done.open('new');
        expect([await late, await shop.find(0)]).to.eql(['new', 'new']);
      });
    }
  }

  it('lets no later call join a load that was evicted from any one of its caches', async () => {
    for (const evicted of ['near', 'far']) {
      await world.open();
      const { shop, source } = shopOver(['near', 'far'], {}, world.manager);
      const early = shop.find(0);
      await (await world.manager.getCache(evicted)).remove(0);
      const late = shop.find(0);
      source.reads[1].done.open('new');
      source.reads[0].done.open('old');
      expect([await early, await late]).to.eql(['old', 'new']);
      expect(await Promise.all(['near', 'far'].map(world.entries))).to.eql([[[0, 'new']], [[0, 'new']]]);
    }
  });

  it('holds guarantees 1 to 4 in random interleavings', async () => {
    const id = fc.nat(1);
    const step = fc.oneof(
      { weight: 5, arbitrary: fc.record({ act: fc.constant('find'), id }) },
      { weight: 3, arbitrary: fc.record({ act: fc.constantFrom(...INVALIDATIONS), id, waits: fc.boolean() }) },
      { weight: 4, arbitrary: fc.record({ act: fc.constantFrom('answer', 'answer', 'fail'), which: fc.nat(5) }) },
      {
        weight: 2,
        arbitrary: fc.record({ act: fc.constant('tick'), by: fc.constantFrom(30, LIFETIME, LIFETIME + GRACE) }),
      },
    );
    const setUp = fc.record({
      cacheNames: fc.constantFrom(['a'], ['a', 'b']),
      options: fc.constantFrom(...READERS),
      storeByValue: fc.boolean(),
    });
    // Chance alone seldom gets as far as a refresh.
    const toRefreshes = [
      ...[
        { act: 'find', id: 0 },
        { act: 'find', id: 1 },
        { act: 'answer', which: 0 },
        { act: 'answer', which: 0 },
      ],
      ...[
        { act: 'tick', by: LIFETIME },
        { act: 'find', id: 0 },
        { act: 'find', id: 1 },
        { act: 'tick', by: 0 },
      ],
    ].map((first) => [first, 3]);
    const steps = fc
      .tuple(fc.constantFrom([], toRefreshes), fc.array(fc.tuple(step, fc.nat(3)), { maxLength: 40, size: 'max' }))
      .map((parts) => parts.flat());
    const seed = modeOf(import.meta) === 'legacy' ? 108 : 107;
    await fc.assert(fc.asyncProperty(setUp, steps, interleave), { seed, numRuns: 500 });
    expect([...overlaps]).to.have.members(INVALIDATIONS.flatMap((act) => [`${act} in a load`, `${act} in a refresh`]));
  }).timeout(120_000);

  /** What the random steps have reached. */
  const overlaps = new Set<string>();

  async function interleave({ cacheNames, options, storeByValue }, steps) {
    await world.open({ defaults: { storeByValue, timeToLive: LIFETIME, loadWaitLimit: Infinity } });
    const { shop, source } = shopOver(cacheNames, options, world.manager);
    const { clock } = world;
    const oldestAllowed = LIFETIME + (options.staleWhileRevalidate ?? options.staleIfError ?? 0);
    const invalidated = [0, 0];
    const open = new Set<any>();
    const faults = [];
    const calls = [];
    const end = (read, act) => {
      open.delete(read);
      read.endedAt = ++sequence;
      if (act === 'fail') read.done.fail(read);
      else read.done.open({ id: read.id, version: read.version, at: clock.now() });
    };
    let sequence = 0;
    let seen = 0;
    let invalidating: Promise<void> | undefined;
    const currentReads = (id) => [...open].filter((read) => read.id === id && !read.isOvertaken);
    const noticeReads = () => {
      for (const read of source.reads.slice(seen)) {
        const isSecond = currentReads(read.id).length > 0;
        if (isSecond && !invalidating && !options.skipGet) faults.push('1: a second run while one was open');
        open.add(read);
      }
      seen = source.reads.length;
    };

    for (const [{ act, id, which, by, waits }, microtasks] of steps) {
      if (act === 'find') {
        const [floor, calledAt, order] = [invalidated[id], clock.now(), ++sequence];
        const answered = (value) => {
          if (value.id !== id) faults.push("another key's value");
          if (value.version < floor) faults.push('2: a value from before a finished invalidation');
          if (calledAt - value.at >= oldestAllowed) faults.push('3: an expired value');
          if (calledAt - value.at >= LIFETIME) for (const read of currentReads(id)) read.isRefresh = true;
        };
        const failed = (read) => {
          if (read.version < floor) faults.push('2: joined a load from before a finished invalidation');
          if (read.endedAt < order && read.failureSettled) faults.push('4: a cached failure');
        };
        calls.push(shop.find(id).then(answered, failed));
      } else if (act === 'tick') {
        await nextTurn();
        clock.advance(by);
      } else if (act === 'answer' || act === 'fail') {
        const read = [...open][which % open.size];
        if (read) end(read, act);
        if (read && microtasks === 3) await nextTurn().then(() => (read.failureSettled = true));
      } else if (!('tags' in options && act.startsWith('evictTag'))) {
        // Two changes that overlap each other have no order to check.
        await invalidating;
        for (const read of currentReads(id)) overlaps.add(`${act} in a ${read.isRefresh ? 'refresh' : 'load'}`);
        const ids = act === 'clear' || act === 'removeAll' ? [0, 1] : [id];
        for (const changed of ids) source.versions[changed]++;
        const versions = [...source.versions];
        invalidating = shop[act](id, { id, version: versions[id], at: clock.now() }).then(() => {
          noticeReads();
          for (const read of open) read.isOvertaken ||= ids.includes(read.id);
          for (const changed of ids) invalidated[changed] = versions[changed];
          invalidating = undefined;
        });
        if (waits) await invalidating;
      }
      noticeReads();
      for (let turn = 0; turn < microtasks; turn++) await null;
    }
    await invalidating;
    noticeReads();
    while (open.size > 0) {
      for (const read of open) end(read, 'answer');
      await nextTurn();
      noticeReads();
    }
    await Promise.all(calls);
    expect(faults).to.eql([]);
    for (const name of cacheNames) {
      for (const [key, value] of await world.entries(name)) expect(value.version).to.equal(source.versions[key]);
    }
  }
});

await alsoInLegacyMode(import.meta);
