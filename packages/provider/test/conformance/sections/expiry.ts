import {
  AccessedExpiryPolicy,
  CreatedExpiryPolicy,
  Duration,
  EternalExpiryPolicy,
  IllegalArgumentError,
  ModifiedExpiryPolicy,
  TimeUnit,
  TouchedExpiryPolicy,
} from '@jcache/cache-api';
import { expect } from 'chai';
import { contentOf, countsOf, fails, section } from '../fixture.js';
import { SpyListener, SpyLoader, SpyPolicy, SpyWriter } from '../spies.js';

type Operations = Record<string, (cache: any, key: string) => Promise<unknown>>;

/** Each operation gets the key of its own name, so that one wait serves them all. */
const CREATIONS: Operations = {
  put: (cache, key) => cache.put(key, 'old'),
  getAndPut: (cache, key) => cache.getAndPut(key, 'old'),
  putAll: (cache, key) => cache.putAll([[key, 'old']]),
  putIfAbsent: (cache, key) => cache.putIfAbsent(key, 'old'),
  getOrLoad: (cache, key) => cache.getOrLoad(key, () => 'old'),
  invoke: (cache, key) => cache.invoke(key, (entry) => entry.setValue('old')),
};

const UPDATES: Operations = {
  'update by put': (cache, key) => cache.put(key, 'new'),
  'update by getAndPut': (cache, key) => cache.getAndPut(key, 'new'),
  'update by putAll': (cache, key) => cache.putAll([[key, 'new']]),
  'update by replace': (cache, key) => cache.replace(key, 'new'),
  'update by replace if equal': (cache, key) => cache.replace(key, 'old', 'new'),
  'update by getAndReplace': (cache, key) => cache.getAndReplace(key, 'new'),
  'update by invoke': (cache, key) => cache.invoke(key, (entry) => entry.setValue('new')),
};

const ACCESSES: Operations = {
  'access by get': (cache, key) => cache.get(key),
  'access by getAll': (cache, key) => cache.getAll([key]),
  'access by getOrLoad': (cache, key) => cache.getOrLoad(key, () => 'old'),
  'access by invoke': (cache, key) => cache.invoke(key, (entry) => entry.getValue()),
  'access by a failed replace': (cache, key) => cache.replace(key, 'other', 'new'),
  'access by a failed remove': (cache, key) => cache.remove(key, 'other'),
};

const GLANCES: Operations = {
  containsKey: (cache, key) => cache.containsKey(key),
  putIfAbsent: (cache, key) => cache.putIfAbsent(key, 'new'),
  exists: (cache, key) => cache.invoke(key, (entry) => entry.exists()),
};

const LATER = { ...UPDATES, ...ACCESSES, ...GLANCES };
const [UPDATED, ACCESSED, ALL] = [UPDATES, ACCESSES, LATER].map((operations) => Object.keys(operations));

const runAll = (cache, operations: Operations) =>
  Promise.all(Object.entries(operations).map(([key, operation]) => operation(cache, key)));

const fill = (cache, keys: string[]) => cache.putAll(keys.map((key) => [key, 'old']));

async function liveOf(cache, keys = ALL) {
  const found = await Promise.all(keys.map((key) => cache.containsKey(key)));
  return keys.filter((_, index) => found[index]);
}

/** Options for a lifetime, and the keys whose operation starts that lifetime anew. */
const RENEWALS: [id: string, title: string, options: (lifetime: number) => object, renewed: string[]][] = [
  ['EXP-8', 'Created', (lifetime) => ({ expiryPolicy: new CreatedExpiryPolicy(lifetime) }), []],
  ['EXP-8', 'Modified', (lifetime) => ({ expiryPolicy: new ModifiedExpiryPolicy(lifetime) }), UPDATED],
  ['EXP-8', 'Accessed', (lifetime) => ({ expiryPolicy: new AccessedExpiryPolicy(lifetime) }), ACCESSED],
  ['EXP-8', 'Touched', (lifetime) => ({ expiryPolicy: new TouchedExpiryPolicy(lifetime) }), [...UPDATED, ...ACCESSED]],
  ['EXP-8', 'timeToLive', (timeToLive) => ({ timeToLive }), UPDATED],
  ['EXP-8', 'timeToIdle', (timeToIdle) => ({ timeToIdle }), [...UPDATED, ...ACCESSED]],
  ['EXP-8', 'timeToIdle within timeToLive', (lifetime) => ({ timeToIdle: lifetime, timeToLive: lifetime }), UPDATED],
  [
    'EXP-6',
    'a policy with nullish answers',
    (creation) => ({ expiryPolicy: new SpyPolicy({ creation, access: null }) }),
    [],
  ],
  [
    'EXP-7',
    'a policy that throws on access and update',
    (creation) => ({ expiryPolicy: new SpyPolicy({ creation, access: new Error('no'), update: new Error('no') }) }),
    [],
  ],
];

export const expiry = section('expiry', (rule) => {
  rule.timed('EXP-1', 'every way to create an entry sets its deadline', async (fixture, { units, pass }) => {
    const cache = await fixture.cache({ timeToLive: units(2), loader: () => 'old' });
    const creations = { ...CREATIONS, get: (c, key) => c.get(key), loadAll: (c, key) => c.loadAll([key]) };
    const keys = Object.keys(creations);
    await runAll(cache, creations);
    await pass(1);
    expect(await liveOf(cache, keys)).to.eql(keys);
    await pass(2);
    expect(await liveOf(cache, keys)).to.eql([]);
  });

  rule.timed('EXP-1', 'a new duration replaces the deadline, also a later one', async (fixture, { units, pass }) => {
    const shortened = new SpyPolicy({ creation: units(100), access: units(2), update: units(2) });
    const lifted = new SpyPolicy({ creation: units(2), access: Duration.ETERNAL, update: Duration.ETERNAL });
    const caches = [await fixture.cache({ expiryPolicy: shortened }), await fixture.cache({ expiryPolicy: lifted })];
    for (const cache of caches) await fill(cache, ALL);
    for (const cache of caches) await runAll(cache, LATER);
    await pass(3);
    expect(await liveOf(caches[0])).to.eql(Object.keys(GLANCES));
    expect(await liveOf(caches[1])).to.eql([...UPDATED, ...ACCESSED]);
  });

  rule.timed('EXP-2', 'an expired entry is absent for every operation', async (fixture, { units, pass }) => {
    const answers: [(cache: any, key: string) => Promise<unknown>, unknown][] = [
      [(cache, key) => cache.get(key), undefined],
      [(cache, key) => cache.getAll([key]), new Map()],
      [(cache, key) => cache.getOrLoad(key, () => 'new'), 'new'],
      [(cache, key) => cache.containsKey(key), false],
      [(cache, key) => cache.getAndPut(key, 'new'), undefined],
      [(cache, key) => cache.putIfAbsent(key, 'new'), true],
      [(cache, key) => cache.replace(key, 'new'), false],
      [(cache, key) => cache.replace(key, 'old', 'new'), false],
      [(cache, key) => cache.getAndReplace(key, 'new'), undefined],
      [(cache, key) => cache.remove(key), false],
      [(cache, key) => cache.remove(key, 'old'), false],
      [(cache, key) => cache.getAndRemove(key), undefined],
      [(cache, key) => cache.invoke(key, (entry) => entry.exists()), false],
    ];
    const cache = await fixture.cache({ timeToLive: units(1) });
    await fill(cache, Object.keys(answers));
    await pass(2);
    for (const [key, [operation, answer]] of Object.entries(answers)) {
      expect(await operation(cache, key), String(operation)).to.eql(answer);
    }
  });

  rule.timed('EXP-2', 'an expired entry does not count in size', async (fixture, { units, pass }) => {
    const cache = await fixture.filled({ k: 'old' }, { timeToLive: units(1) });
    await pass(2);
    expect(await cache.size()).to.equal(0);
  });

  rule.timed('EXP-2', 'read-through loads an expired entry again', async (fixture, { units, pass }) => {
    const cache = await fixture.filled({ k: 'old' }, { timeToLive: units(1), loader: new SpyLoader({ k: 'loaded' }) });
    await pass(2);
    expect(await cache.get('k')).to.equal('loaded');
  });

  rule('EXP-3', 'zero on creation stores nothing', async (fixture) => {
    const [listener, expiryPolicy] = [new SpyListener(), new SpyPolicy({ creation: Duration.ZERO })];
    const common = { statistics: true, loader: () => 'loaded' };
    const custom = await fixture.cache({ ...common, expiryPolicy, listeners: [listener.synchronous] });
    for (const cache of [custom, await fixture.cache({ ...common, timeToLive: 0 })]) {
      await runAll(cache, CREATIONS);
      expect(await cache.get('k')).to.equal('loaded');
      expect(await contentOf(cache)).to.eql({});
      expect(cache.getStatistics().getCachePuts()).to.equal(0);
    }
    expiryPolicy.answers.creation = Infinity;
    expect(await listener.drain(custom, 'k', ...Object.keys(CREATIONS))).to.eql([]);
  });

  rule('EXP-4', 'zero on access makes this read the last', async (fixture) => {
    const cache = await fixture.cache({ expiryPolicy: new SpyPolicy({ creation: Infinity, access: Duration.ZERO }) });
    await fill(cache, [...ACCESSED, 'iterated']);
    const all = new Map([['access by getAll', 'old']]);
    expect(await runAll(cache, ACCESSES)).to.eql(['old', all, 'old', 'old', false, false]);
    expect(await contentOf(cache)).to.eql({ iterated: 'old' });
    expect(await contentOf(cache)).to.eql({});
  });

  rule('EXP-5', 'zero on update lets it succeed, and then the key is absent', async (fixture) => {
    const cache = await fixture.cache({ expiryPolicy: new SpyPolicy({ creation: Infinity, update: Duration.ZERO }) });
    await fill(cache, UPDATED);
    expect(await runAll(cache, UPDATES)).to.eql([undefined, 'old', undefined, true, true, 'old', undefined]);
    expect(await liveOf(cache, UPDATED)).to.eql([]);
  });

  for (const [id, title, optionsFor, renewed] of RENEWALS) {
    rule.timed(id, `what renews an entry under ${title}`, async (fixture, { units, pass }) => {
      const cache = await fixture.cache(optionsFor(units(3)));
      await fill(cache, ALL);
      await pass(2);
      expect(await liveOf(cache)).to.eql(ALL);
      await runAll(cache, LATER);
      await pass(2);
      expect(await liveOf(cache)).to.eql(renewed);
      await pass(2);
      expect(await liveOf(cache)).to.eql([]);
    });
  }

  const ETERNAL: [id: string, title: string, policy: () => unknown][] = [
    ['EXP-7', 'a policy that throws on creation', () => new SpyPolicy({ creation: new Error('no') })],
    ['EXP-8', 'Eternal', () => new EternalExpiryPolicy()],
  ];
  for (const [id, title, policy] of ETERNAL) {
    rule.timed(id, `nothing expires under ${title}`, async (fixture, { pass }) => {
      const cache = await fixture.cache({ expiryPolicy: policy() });
      await fill(cache, ALL);
      await runAll(cache, LATER);
      await pass(6);
      expect(await liveOf(cache)).to.eql(ALL);
    });
  }

  rule('EXP-9', 'durations are checked, and compare by length', async () => {
    await fails(() => new Duration(TimeUnit.SECONDS, -1), IllegalArgumentError);
    await fails(() => new Duration(TimeUnit.MICROSECONDS, 1), IllegalArgumentError);
    await fails(() => new Duration(TimeUnit.NANOSECONDS, 1), IllegalArgumentError);
    expect(Duration.ZERO.equals(Duration.ETERNAL)).to.equal(false);
    expect([Duration.ZERO.isEternal(), Duration.ETERNAL.isZero()]).to.eql([false, false]);
    expect(new Duration(TimeUnit.SECONDS, 60).equals(Duration.ONE_MINUTE)).to.equal(true);
    expect(new Duration(TimeUnit.SECONDS, 61).equals(Duration.ONE_MINUTE)).to.equal(false);
  });

  rule.timed('EXP-10', 'expiry calls no writer and is no removal', async (fixture, { units, pass }) => {
    const writer = new SpyWriter();
    const cache = await fixture.filled({ read: 1, unread: 2 }, { timeToLive: units(1), writer, statistics: true });
    writer.take();
    await pass(2);
    await cache.get('read');
    await cache.removeAll();
    expect([writer.calls, countsOf(cache)]).to.eql([[], { puts: 2, misses: 1 }]);
  });
});
