import { getHeapStatistics } from 'node:v8';
import { expect } from 'chai';
import {
  Caching,
  HazelcastCachingProvider,
  ModifiedExpiryPolicy,
  cached,
  createCacheManager,
  getDefaultCacheManager,
  registerClass,
  setLogger,
} from 'jcache';
import { ManualClock } from '../../../../test/support/manual-clock.js';
import { hazelcast, useWorkspace } from './workspace.js';

const map = (content) => hazelcast(`<map name="c">${content}</map>`);
const timed = (type) =>
  hazelcast(`<cache name="c"><expiry-policy-factory>
    <timed-expiry-policy-factory expiry-policy-type="${type}" duration-amount="10" time-unit="SECONDS"/></expiry-policy-factory></cache>`);
const ehcache2 = (attributes) => `<ehcache><cache name="c" ${attributes}/></ehcache>`;
const ehcache3 = (content) => `<config><cache alias="c">${content}</cache></config>`;
const infinispan = (content) =>
  `<infinispan><cache-container><local-cache name="c">${content}</local-cache></cache-container></infinispan>`;
const caffeine = (spec) => `spring.cache.caffeine.spec=${spec}`;

/** Each gives ten seconds, which start anew on these events. */
const TIMES = [
  ['write', map('<time-to-live-seconds>10</time-to-live-seconds>')],
  ['write', 'hazelcast: { map: { default: { time-to-live-seconds: 10 } } }'],
  ['read write', 'hazelcast: { map: { c*: { max-idle-seconds: 10 } } }'],
  ['', timed('CREATED')],
  ['write', timed('MODIFIED')],
  ['read', timed('ACCESSED')],
  ['read write', timed('TOUCHED')],
  ['write', '<ehcache><defaultCache timeToLiveSeconds="10"/></ehcache>'],
  ['read write', ehcache2('timeToIdleSeconds="10"')],
  ['write', ehcache3('<expiry><ttl>10</ttl></expiry>')],
  ['read write', ehcache3('<expiry><tti unit="millis">10000</tti></expiry>')],
  ['write', infinispan('<expiration lifespan="10000"/>')],
  ['read write', infinispan('<expiration max-idle="10s"/>')],
  ['write', caffeine('expireAfterWrite=10s')],
  ['read write', caffeine('expireAfterAccess=10s')],
];

/** After a, b and c are put, a is read twice and then b and c once, d pushes out this key. */
const VICTIMS = [
  ['a', map('<eviction size="3" eviction-policy="LRU"/>')],
  ['b', map('<max-size>3</max-size><eviction-policy>LFU</eviction-policy>')],
  ['b', hazelcast('<cache name="c"><eviction size="3" eviction-policy="LFU"/></cache>')],
  ['a', ehcache2('maxElementsInMemory="3"')],
  ['b', ehcache2('maxEntriesLocalHeap="3" memoryStoreEvictionPolicy="LFU"')],
  ['a', 'spring.cache.guava.spec=maximumSize=3'],
];

const MEBIBYTE = 2 ** 20;
const heapMebibytes = () => Math.floor(getHeapStatistics().heap_size_limit / MEBIBYTE);
/** The least and the most that stay of 400 entries of 10 kB each. */
const BOUNDS = [
  [50, 50, ehcache3('<heap>50</heap>')],
  [50, 50, infinispan('<memory max-count="50"/>')],
  [50, 50, caffeine('maximumSize=50')],
  [271, 271, map('<eviction size="1" max-size-policy="PER_PARTITION" eviction-policy="LRU"/>')],
  [400, 400, map('<max-size>5</max-size>')],
  [40, 105, map('<eviction size="1" max-size-policy="USED_HEAP_SIZE" eviction-policy="LRU"/>')],
  [40, 210, map(`<eviction size="${heapMebibytes() - 1}" max-size-policy="FREE_HEAP_SIZE" eviction-policy="LRU"/>`)],
  [0, 0, map('<eviction size="100" max-size-policy="FREE_HEAP_PERCENTAGE" eviction-policy="LRU"/>')],
  [40, 105, ehcache2('maxBytesLocalHeap="1m"')],
  [40, 105, ehcache3('<resources><heap unit="MB">1</heap></resources>')],
  [40, 105, infinispan('<memory max-size="1MiB"/>')],
] as const;

describe('a config file takes effect', () => {
  const workspace = useWorkspace();
  const title = (text) => text.replace(/\s+/g, ' ');
  let clock: ManualClock;

  async function open(content, name = 'c') {
    clock = new ManualClock();
    const manager = await createCacheManager({
      url: workspace.write('test.conf', content),
      clock,
      logger: workspace.logger,
    });
    workspace.undo.push(() => manager.close());
    return manager.getOrCreateCache<any, any>(name);
  }

  for (const [renewedBy, content] of TIMES) {
    it(`expires by ${title(content)}`, async () => {
      const cache = await open(content);
      const keys = ['untouched', 'read', 'write'];
      const left = async () =>
        (await Promise.all(keys.map(async (key) => ((await cache.containsKey(key)) ? key : '')))).join(' ').trim();
      for (const key of keys) await cache.put(key, 1);
      clock.advance(9999);
      expect(await left()).to.equal(keys.join(' '));
      await cache.get('read');
      await cache.put('write', 2);
      clock.advance(1);
      expect(await left()).to.equal(renewedBy);
      clock.advance(10_000);
      expect(await left()).to.equal('');
    });
  }

  for (const [victim, content] of VICTIMS) {
    it(`evicts by ${title(content)}`, async () => {
      const cache = await open(content);
      for (const key of 'abc') await cache.put(key, 1);
      for (const key of 'aabc') await cache.get(key);
      await cache.put('d', 1);
      expect([...(await cache.getAll([...'abcd'])).keys()]).to.have.members([...'abcd'.replace(victim, '')]);
    });
  }

  for (const [least, most, content] of BOUNDS) {
    it(`is bounded by ${title(content)}`, async () => {
      const cache = await open(content);
      for (let key = 0; key < 400; key++) await cache.put(key, 'x'.repeat(10_000));
      expect(await cache.size()).to.be.within(least, most);
    });
  }

  it('bounds a map by a share of the heap', async () => {
    const cache = await open(map('<eviction size="1" max-size-policy="USED_HEAP_PERCENTAGE" eviction-policy="LRU"/>'));
    const tenth = 'x'.repeat((heapMebibytes() * MEBIBYTE) / 1000);
    for (let key = 0; key < 20; key++) await cache.put(key, tenth);
    expect(await cache.size()).to.be.within(4, 10);
  });

  it('lifts the default bound for a declared map, and keeps it for a name that nothing covers', async () => {
    for (const [name, size] of [
      ['c', 10_050],
      ['other', 10_000],
    ] as const) {
      const cache = await open(map(''), name);
      await cache.putAll(Array.from({ length: 10_050 }, (_, key) => [key, 1] as const));
      expect(await cache.size()).to.equal(size);
    }
  });

  it("uses the registered classes of a <cache>'s loader, writer, expiry, listener and filter", async () => {
    const calls: string[] = [];
    const classes = {
      Loader: class {
        create = () => ({ load: (key) => `loaded ${key}` });
      },
      Writer: { write: ({ key }) => calls.push(`write ${key}`), delete() {} },
      Expiry: ModifiedExpiryPolicy.factoryOf('5s'),
      Listener: { onCreated: ([{ key }]) => calls.push(`created ${key}`) },
      Filter: ({ key }) => key === 'b',
    };
    for (const [name, implementation] of Object.entries(classes))
      workspace.undo.push(registerClass(`com.example.${name}`, implementation));
    const cache = await open(
      hazelcast(`<cache name="c"><read-through>true</read-through><write-through>true</write-through>
        <cache-loader-factory class-name="com.example.Loader"/><cache-writer class-name="com.example.Writer"/>
        <expiry-policy-factory class-name="com.example.Expiry"/>
        <cache-entry-listeners><cache-entry-listener synchronous="true"><cache-entry-listener-factory class-name="com.example.Listener"/>
          <cache-entry-event-filter-factory class-name="com.example.Filter"/></cache-entry-listener></cache-entry-listeners></cache>`),
    );
    expect(await cache.get('a')).to.equal('loaded a');
    await cache.put('b', 1);
    expect(calls).to.deep.equal(['write b', 'created b']);
    clock.advance(5000);
    expect(await cache.containsKey('b')).to.equal(false);
  });

  it("uses the registered classes of Ehcache's loaders, writers and listeners", async () => {
    const calls: string[] = [];
    const note = (what) => (subject) => calls.push(`${what} ${[subject].flat()[0].key}`);
    const all = {
      load: (key) => `loaded ${key}`,
      write: note('write'),
      delete() {},
      onCreated: note('created'),
      onUpdated: note('updated'),
    };
    workspace.undo.push(registerClass('com.example.All', all));
    const third = await open(
      ehcache3(`<loader-writer><class>com.example.All</class></loader-writer><listeners><listener><class>com.example.All</class>
        <event-firing-mode>SYNCHRONOUS</event-firing-mode><events-to-fire-on>UPDATED</events-to-fire-on></listener></listeners>`),
    );
    expect(await third.get('a')).to.equal('loaded a');
    await third.put('a', 1);
    const second = await open(
      '<ehcache><cache name="c"><cacheWriter><cacheWriterFactory class="com.example.All"/></cacheWriter></cache></ehcache>',
    );
    await second.put('b', 1);
    expect(calls).to.deep.equal(['write a', 'updated a', 'write b']);
  });

  it('warns once of a class that nobody registered, and works without it', async () => {
    const cache = await open(
      hazelcast('<cache name="c"><read-through>true</read-through>\n<cache-loader class-name="node:fs"/></cache>'),
    );
    expect(await cache.get('a')).to.equal(undefined);
    expect(
      workspace.warnings().filter((line) => line.startsWith('test.conf:2: <cache-loader> names the class node:fs')),
    ).to.have.length(1);
  });

  for (const [file, content, url] of [
    ['ehcache.xml', ehcache2('maxEntriesLocalHeap="1"')],
    ['config/hazelcast.xml', map('<eviction size="1" eviction-policy="LRU"/>')],
    ['resources/caches.xml', ehcache3('<heap>1</heap>'), 'classpath:caches.xml'],
  ]) {
    it(`on bare decorators, from ${url ? 'JCACHE_URL' : `${file}, unasked`}`, async () => {
      await getDefaultCacheManager().close();
      workspace.write(file, content);
      if (url) process.env.JCACHE_URL = url;
      workspace.undo.push(setLogger(workspace.logger), () => getDefaultCacheManager().close());
      let runs = 0;
      const find = cached((id) => ++runs, { cacheNames: 'c' });
      expect([1, 1, 2, 1].map((id) => find(id))).to.eql([1, 1, 2, 3]);
    });
  }

  it("through a provider's properties", async () => {
    clock = new ManualClock();
    const location = `file:${workspace.write('test.conf', timed('CREATED').replace('"10"', '"${seconds}"'))}`;
    const properties = {
      ...HazelcastCachingProvider.propertiesByLocation(location),
      seconds: 3,
      'jcache.clock': clock,
      'jcache.logger': workspace.logger,
    };
    await using manager = await Caching.getCachingProvider(
      HazelcastCachingProvider.MEMBER_CACHING_PROVIDER,
    ).getCacheManager('config-test', properties);
    const cache = (await manager.getCache('c'))!;
    await cache.put('a', 1);
    clock.advance(3000);
    expect(await cache.get('a')).to.equal(undefined);
  });

  it("through spring.cache.* with Hazelcast's file", async () => {
    workspace.write('hazelcast.xml', map(''));
    const properties = { 'spring.cache.type': 'jcache', 'spring.cache.cache-names': 'extra' };
    await using manager = await createCacheManager({ properties, logger: workspace.logger });
    expect([...(await manager.getCacheNames())]).to.have.members(['c', 'extra']);
    expect((await manager.getCache('extra'))!.getConfiguration().toOptions().structure).to.equal('cache');
  });
});
