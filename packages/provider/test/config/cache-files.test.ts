import { expect } from 'chai';
import { useWorkspace } from './workspace.js';

describe('Ehcache and Infinispan files', () => {
  const workspace = useWorkspace();
  const read = (text, properties?) => workspace.load(text, properties).definitions;

  it('reads Ehcache 2, where nothing inherits from defaultCache', () => {
    const caches = read(`<ehcache updateCheck="false">
      <defaultCache maxElementsInMemory="7" timeToLiveSeconds="5" memoryStoreEvictionPolicy="fifo"/>
      <cache name="eternal" eternal="true" timeToLiveSeconds="5" maxEntriesLocalHeap="0" overflowToDisk="false"/>
      <cache name="bytes" maxBytesLocalHeap="2M" timeToIdleSeconds="3" copyOnRead="true" statistics="true"/></ehcache>`);
    const unbounded = { maxEntries: Infinity, evictionPolicy: 'LRU' };
    expect(caches.names).to.deep.equal(['eternal', 'bytes']);
    expect(caches.optionsFor('other')).to.deep.equal({ maxEntries: 7, timeToLive: 5000, evictionPolicy: 'FIFO' });
    expect(caches.optionsFor('eternal')).to.deep.equal({ ...unbounded, storeByValue: false });
    expect(caches.optionsFor('bytes')).to.deep.equal({
      ...unbounded,
      maxBytes: 2 ** 21,
      timeToIdle: 3000,
      storeByValue: true,
      statistics: true,
    });
    expect(workspace.warnings()).to.deep.equal([]);
  });

  it("shares out an Ehcache 2 manager's pool of bytes", () => {
    const caches = read(
      '<ehcache maxBytesLocalHeap="100k"><cache name="a" maxBytesLocalHeap="50%"/><cache name="b"/><cache name="c"/></ehcache>',
    );
    expect(['a', 'b', 'c'].map((name) => caches.optionsFor(name).maxBytes)).to.deep.equal([51_200, 25_600, 25_600]);
  });

  it("warns of Ehcache 2's disk tier and of an unknown policy, on the attribute's own line", () => {
    const caches = read(
      '<ehcache>\n<cache name="a"\n overflowToDisk="true" maxElementsOnDisk="9"\n memoryStoreEvictionPolicy="MRU"/></ehcache>',
    );
    expect(caches.optionsFor('a').evictionPolicy).to.equal('LRU');
    expect(workspace.warnings().sort()).to.have.length(2);
    expect(workspace.warnings().join('\n'))
      .to.contain('test.conf:3: overflowToDisk of <cache> has no effect')
      .and.contain("test.conf:4: memoryStoreEvictionPolicy of <cache> should be one of LRU, LFU, FIFO, but is 'MRU'");
  });

  it('reads Ehcache 3 with its templates and JSR-107 defaults', () => {
    const caches = read(`<e:config xmlns:e="http://www.ehcache.org/v3" xmlns:j="http://www.ehcache.org/v3/jsr107">
      <e:service><j:defaults default-template="small" enable-statistics="true"><j:cache name="mapped" template="big"/></j:defaults></e:service>
      <e:cache alias="own" uses-template="small"><e:key-type>java.lang.Long</e:key-type><e:expiry><e:tti unit="millis">50</e:tti></e:expiry></e:cache>
      <e:cache-template name="small"><e:expiry><e:ttl unit="minutes">2</e:ttl></e:expiry><e:heap>10</e:heap></e:cache-template>
      <e:cache-template name="big"><e:resources><e:heap unit="kB">3</e:heap></e:resources></e:cache-template></e:config>`);
    expect(caches.optionsFor('own')).to.deep.equal({
      keyType: 'long',
      timeToIdle: 50,
      maxEntries: 10,
      statistics: true,
      storeByValue: false,
    });
    expect(caches.optionsFor('mapped')).to.include({ maxBytes: 3072, maxEntries: Infinity });
    expect(caches.optionsFor('other')).to.deep.equal({ timeToLive: 120_000, maxEntries: 10, statistics: true });
    expect(workspace.warnings()).to.deep.equal([]);
  });

  it('refuses what Ehcache 3 refuses', () => {
    expect(() => read('<config><cache alias="a" uses-template="x"/></config>')).to.throw(
      'must be the name of a <cache-template>',
    );
    expect(() => read('<config><cache alias="a"><heap>0</heap></cache></config>')).to.throw(
      '<heap> must be a whole number from 1',
    );
    expect(() => read('<config><cache alias="${absent}"/></config>')).to.throw('${absent}, which has no value');
    expect(() => read('<config><cache alias="a"/><cache alias="a"/></config>')).to.throw("declares 'a' a second time");
  });

  it("reads Infinispan's times, bounds, templates and variables", () => {
    const caches = read(
      `<infinispan xmlns="urn:infinispan:config:15.0"><cache-container default-cache="a">
      <local-cache name="a" configuration="base"><memory max-size="1.5KB"/></local-cache>
      <local-cache-configuration name="base"><expiration lifespan="\${absent,life:1h}" max-idle="\${idle:-1}"/></local-cache-configuration>
      <local-cache-configuration name="tmp-*"><memory><object size="4"/></memory></local-cache-configuration>
      <distributed-cache name="b" owners="2"><eviction max-entries="3" strategy="LRU"/></distributed-cache>
      </cache-container></infinispan>`,
      { life: '5m' },
    );
    expect(caches.names).to.deep.equal(['a', 'b']);
    expect(caches.optionsFor('a')).to.deep.equal({
      timeToLive: 300_000,
      maxBytes: 1500,
      maxEntries: Infinity,
      storeByValue: false,
    });
    expect(caches.optionsFor('b')).to.include({ maxEntries: 3, evictionPolicy: 'LRU' });
    expect(caches.optionsFor('tmp-1')).to.include({ maxEntries: 4 });
    expect(caches.optionsFor('other')).to.equal(undefined);
    expect(workspace.warnings()).to.have.length(1);
    expect(workspace.warnings()[0]).to.contain('test.conf:5: <distributed-cache> is local to this process');
  });

  it("reads Infinispan's YAML, and refuses templates that inherit in a circle", () => {
    const caches = read(
      'infinispan:\n  cacheContainer:\n    caches:\n      a:\n        localCache: { memory: { maxCount: 5 }, expiration: { maxIdle: 10 } }',
    );
    expect(caches.optionsFor('a')).to.include({ maxEntries: 5, timeToIdle: 10 });
    expect(() =>
      read('<infinispan><cache-container><local-cache name="a" configuration="a"/></cache-container></infinispan>'),
    ).to.throw('inherits from itself');
  });
});
