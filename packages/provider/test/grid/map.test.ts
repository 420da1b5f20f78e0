import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { Config, Hazelcast, createCacheManager, registerClass } from 'jcache';
import { eventually, failureOf, gate } from '../../../../test/support/async.js';
import { recordingLogger } from '../../../../test/support/recording-logger.js';
import { DEFAULT_START, MEMBER } from '../../src/instance/starting.js';
import { onBothEngines, uniqueName } from './support.js';

const recorder = (heard: unknown[]) => {
  const note = ({ type, key, value, oldValue }) => heard.push([type, key, value, oldValue]);
  return {
    added: note,
    updated: note,
    removed: note,
    evicted: note,
    expired: note,
    mapCleared: () => heard.push('cleared'),
  };
};

onBothEngines('a map', (grid) => {
  const pair = (name = uniqueName()) => [grid.instance.getMap<any, any>(name), grid.other.getMap<any, any>(name)];

  it('stores copies under keys that are equal by structure', async () => {
    const [map, other] = pair();
    const value = { at: new Date(5), tags: new Set(['a']) };
    expect(await map.put({ a: 1, b: 2 }, value)).to.equal(undefined);
    value.tags.clear();
    (await other.get({ b: 2, a: 1 })).tags.clear();
    expect(await other.put({ b: 2, a: 1 }, 0)).to.deep.equal({ at: new Date(5), tags: new Set(['a']) });
    await map.putAll([
      [1, 'one'],
      ['1', false],
    ]);
    expect(await other.getAll([1, '1', 2])).to.deep.equal(
      new Map<any, any>([
        [1, 'one'],
        ['1', false],
      ]),
    );
    expect(await map.entrySet()).to.have.deep.members([
      [{ a: 1, b: 2 }, 0],
      [1, 'one'],
      ['1', false],
    ]);
    expect(await map.keySet()).to.have.deep.members([{ a: 1, b: 2 }, 1, '1']);
    expect(await map.values()).to.have.members([0, 'one', false]);
    expect([await map.containsKey(1), await map.containsKey(2)]).to.deep.equal([true, false]);
    expect([await map.containsValue(0), await map.containsValue('0')]).to.deep.equal([true, false]);
    expect(await map.remove(1)).to.equal('one');
    await map.delete('1');
    expect([await map.size(), await map.isEmpty()]).to.deep.equal([1, false]);
    await map.clear();
    expect(await other.isEmpty()).to.equal(true);
  });

  it('applies a conditional operation only where its condition holds', async () => {
    const [map] = pair();
    expect(await map.replace('k', 1)).to.equal(undefined);
    expect(await map.replaceIfSame('k', 1, 2)).to.equal(false);
    expect(await map.putIfAbsent('k', { a: 1, b: 2 })).to.equal(undefined);
    expect(await map.putIfAbsent('k', 3)).to.deep.equal({ a: 1, b: 2 });
    expect(await map.replaceIfSame('k', { a: 1 }, 4)).to.equal(false);
    expect(await map.replaceIfSame('k', { b: 2, a: 1 }, 5)).to.equal(true);
    expect(await map.replace('k', 6)).to.equal(5);
    expect([await map.remove('k', 5), await map.remove('k', 6), await map.remove('k', 6)]).to.deep.equal([
      false,
      true,
      false,
    ]);
  });

  it('lets one of many racing conditional writes win', async () => {
    const maps = pair();
    const race = (attempt) => Promise.all(Array.from({ length: 20 }, (_, index) => attempt(maps[index % 2], index)));
    expect((await race((map, index) => map.putIfAbsent('k', index))).filter((old) => old === undefined)).to.have.length(
      1,
    );
    const winner = await maps[0].get('k');
    expect((await race((map) => map.replaceIfSame('k', winner, 'next'))).filter(Boolean)).to.have.length(1);
  });

  it('refuses bad arguments, and keeps the entry', async () => {
    const [map] = pair();
    await map.set('k', 1);
    for (const call of [
      () => map.get(null),
      () => map.set('k', null),
      () => map.remove('k', undefined),
      () => map.set('k', () => 1),
      () => map.putAll('kv' as any),
    ]) {
      expect(await failureOf(call)).to.be.instanceOf(TypeError);
    }
    expect((await failureOf(map.set('k', 2, 'soon'))).message).to.contain('ttl must be');
    expect((await failureOf(map.addEntryListener({ onCreated() {} } as any))).message).to.contain('added, updated');
    expect(() => grid.instance.getMap('')).to.throw('name');
    expect(() => grid.instance.getMap('m', { store: {} } as any)).to.throw("unknown option 'store'");
    expect(await map.get('k')).to.equal(1);
  });

  it('ends each entry after its own lifetime or idle time', async () => {
    const [map, other] = pair();
    const heard: any[] = [];
    await other.addEntryListener(recorder(heard), 'short');
    await map.set('short', 1, 300);
    await map.set('rewritten', 1, 300);
    await map.set('rewritten', 2);
    await map.set('prolonged', 1, '1h');
    await map.set('idle', 1, 0, '2s');
    await map.set('busy', 1, 0, '2s');
    await map.withLock('capped', () => map.set('capped', 1, '1s', '1h'));
    await map.set('shortened', 1);
    expect([
      await map.setTtl('shortened', 100),
      await map.setTtl('prolonged', 0),
      await map.setTtl('absent', 1),
    ]).to.deep.equal([true, true, false]);
    await sleep(310);
    expect(await other.get('short')).to.equal(undefined);
    for (const end = Date.now() + (grid.remote ? 3200 : 2000); Date.now() < end; await sleep(100))
      await other.getAll(['busy', 'capped']);
    expect(await other.keySet()).to.have.members(['rewritten', 'prolonged', 'busy']);
    await eventually(() => expect(heard.at(-1)).to.deep.equal(['expired', 'short', undefined, 1]));
  });

  it('tells listeners of every change, in order', async () => {
    const [map, other] = pair();
    const [all, keysOnly]: any[][] = [[], []];
    const id = await other.addEntryListener(recorder(all));
    await other.addEntryListener(recorder(keysOnly), 'b', false);
    await map.set('a', 1);
    await map.set('a', 2);
    await map.delete('a');
    await map.set('a', 3);
    expect([await map.evict('a'), await map.evict('a')]).to.deep.equal([true, false]);
    await eventually(() =>
      expect(all).to.deep.equal([
        ['added', 'a', 1, undefined],
        ['updated', 'a', 2, 1],
        ['removed', 'a', undefined, 2],
        ['added', 'a', 3, undefined],
        ['evicted', 'a', undefined, 3],
      ]),
    );
    expect([await other.removeEntryListener(id), await other.removeEntryListener(id)]).to.deep.equal([true, false]);
    await map.set('b', 1);
    await eventually(() => expect(keysOnly).to.deep.equal([['added', 'b', undefined, undefined]]));
    await map.clear();
    await eventually(() => expect(keysOnly.at(-1)).to.equal('cleared'));
    expect(all).to.have.length(5);
  });

  it('counts the calls of this process', async () => {
    const [map] = pair();
    await map.putAll([
      ['a', 1],
      ['b', 2],
    ]);
    await map.putIfAbsent('a', 3);
    await map.getAll(['a', 'b', 'c']);
    await map.delete('b');
    expect(await map.withLock('a', () => map.getLocalMapStats())).to.deep.equal({
      hits: 2,
      misses: 1,
      getOperationCount: 3,
      putOperationCount: 2,
      removeOperationCount: 1,
      dirtyEntryCount: 0,
      lockedEntryCount: 1,
    });
  });

  it('holds the data of the cache of its name, and outlives its destruction', async () => {
    const [map] = pair();
    await using manager = await createCacheManager({ hazelcastInstance: grid.other });
    const cache = await manager.getOrCreateCache(map.getName(), { timeToLive: 300 });
    await map.set(1, new Date(1), 0);
    await map.set(3, 'as long as the cache says');
    await sleep(310);
    await cache.getOrLoad(2, () => ({ b: 2n }), { timeToLive: '1h' });
    expect([await cache.get(1), await map.get(2), await map.get(3)]).to.deep.equal([new Date(1), { b: 2n }, undefined]);
    await manager.destroyCache(map.getName());
    expect(await map.size()).to.equal(0);
    await map.set(1, 'again', 0);
    expect(await (await manager.getOrCreateCache(map.getName())).get(1)).to.equal('again');
  });

  it('keeps its listeners when it is destroyed', async () => {
    const [map] = pair();
    const added: unknown[] = [];
    await map.set('a', 1);
    await map.addEntryListener({ added: ({ key }) => added.push(key) });
    await map.destroy();
    await map.set('b', 1);
    expect(await map.keySet()).to.deep.equal(['b']);
    await eventually(() => expect(added).to.include('b'));
  });

  for (const [change, left] of [
    ['delete', undefined],
    ['set', 'new'],
    ['evict', undefined],
    ['clear', undefined],
  ] as const) {
    it(`takes away a cache load's right to store with ${change}`, async () => {
      const [map] = pair();
      await using manager = await createCacheManager({ hazelcastInstance: grid.other });
      const cache = await manager.getOrCreateCache(map.getName());
      const [started, source] = [gate(), gate()];
      const loading = cache.getOrLoad('k', () => (started.open(), source.promise));
      await started.promise;
      await (map[change] as any)('k', 'new');
      source.open('old');
      await loading;
      expect(await map.get('k')).to.equal(left);
    });
  }
});

describe("a map's config in process", () => {
  it('gives lifetimes, a bound and listeners, which also hear a cache', async () => {
    const heard: any[] = [];
    const undo = registerClass('com.example.Audit', recorder(heard));
    await using instance = await Hazelcast.newHazelcastInstance({
      maps: {
        small: {
          timeToLiveSeconds: 1,
          statisticsEnabled: false,
          eviction: { size: 1, evictionPolicy: 'LRU' },
          entryListeners: [{ className: 'com.example.Audit' }],
        },
      },
    });
    await using manager = await createCacheManager({ hazelcastInstance: instance }).finally(undo);
    await (await manager.getCache('small'))!.put('a', 1);
    const map = instance.getMap('small');
    await map.set('b', 2);
    await eventually(() =>
      expect(heard.map(([type, key]) => `${type} ${key}`)).to.deep.equal([
        'added a',
        'added b',
        'evicted a',
        'expired b',
      ]),
    );
    expect((await map.getLocalMapStats()).putOperationCount).to.equal(0);
  });

  it('logs a listener that fails, and goes on telling it', async () => {
    const logger = recordingLogger();
    const added = ({ key }) => Promise.reject(new Error(`no ${key}`));
    const config = new Config({ maps: { m: { entryListeners: [{ implementation: { added } }] } } });
    await using instance = await MEMBER.start(uniqueName(), config, { ...DEFAULT_START, logger });
    await instance.getMap('m').putAll(
      new Map([
        ['a', 1],
        ['b', 2],
      ]),
    );
    await eventually(() =>
      expect(logger.lines.error).to.deep.equal(['a', 'b'].map((key) => `A listener of map 'm' failed: no ${key}`)),
    );
  });

  it('leaves a map unbounded, and ends it with the instance', async () => {
    const instance = await Hazelcast.newHazelcastInstance({});
    const map = instance.getMap('large');
    await map.putAll(Array.from({ length: 10_500 }, (_, index) => [index, index] as const));
    expect(await map.size()).to.equal(10_500);
    await instance.shutdown();
    expect((await failureOf(map.get(1))).code).to.equal('JCACHE_CLOSED');
  });
});
