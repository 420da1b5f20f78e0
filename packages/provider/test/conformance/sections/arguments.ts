import { expect } from 'chai';
import { contentOf, fails, NULLISH, section } from '../fixture.js';
import { SpyListener, SpyLoader, SpyWriter } from '../spies.js';

class Animal {
  constructor(readonly name: string) {}
}
class Dog extends Animal {}

const noop = () => {};

/** Each call has a hole where a nullish argument goes. */
const CALLS_WITH_A_HOLE: ((cache: any, hole: any) => Promise<unknown>)[] = [
  (cache, hole) => cache.get(hole),
  (cache, hole) => cache.getAll(hole),
  (cache, hole) => cache.getAll(['k', hole]),
  (cache, hole) => cache.getOrLoad(hole, () => 'v'),
  (cache, hole) => cache.getOrLoad('absent', hole),
  (cache, hole) => cache.containsKey(hole),
  (cache, hole) => cache.loadAll(hole, true),
  (cache, hole) => cache.loadAll(['k', hole], true),
  (cache, hole) => cache.put(hole, 'v'),
  (cache, hole) => cache.put('k', hole),
  (cache, hole) => cache.getAndPut(hole, 'v'),
  (cache, hole) => cache.getAndPut('k', hole),
  (cache, hole) => cache.putAll(hole),
  (cache, hole) => cache.putAll([hole]),
  (cache, hole) => cache.putAll([[hole, 'v']]),
  (cache, hole) => cache.putAll([['k', hole]]),
  (cache, hole) => cache.putIfAbsent(hole, 'v'),
  (cache, hole) => cache.putIfAbsent('k', hole),
  (cache, hole) => cache.replace(hole, 'v'),
  (cache, hole) => cache.replace('k', hole),
  (cache, hole) => cache.replace(hole, 'old', 'v'),
  (cache, hole) => cache.replace('k', hole, 'v'),
  (cache, hole) => cache.replace('k', 'other', hole),
  (cache, hole) => cache.getAndReplace(hole, 'v'),
  (cache, hole) => cache.getAndReplace('absent', hole),
  (cache, hole) => cache.remove(hole),
  (cache, hole) => cache.remove(hole, 'old'),
  (cache, hole) => cache.remove('k', hole),
  (cache, hole) => cache.getAndRemove(hole),
  (cache, hole) => cache.removeAll(hole),
  (cache, hole) => cache.removeAll(['k', hole]),
  (cache, hole) => cache.invoke(hole, noop),
  (cache, hole) => cache.invoke('k', hole),
  (cache, hole) => cache.invokeAll(hole, noop),
  (cache, hole) => cache.invokeAll(['k', hole], (entry) => entry.remove()),
  (cache, hole) => cache.invokeAll(['k'], hole),
];

const WRITES: Record<string, (cache: any, key: any, value: any) => Promise<unknown>> = {
  put: (cache, key, value) => cache.put(key, value),
  getAndPut: (cache, key, value) => cache.getAndPut(key, value),
  putAll: (cache, key, value) => cache.putAll([[key, value]]),
  putIfAbsent: (cache, key, value) => cache.putIfAbsent(key, value),
  getOrLoad: (cache, key, value) => cache.getOrLoad(key, () => value),
  invoke: (cache, key, value) => cache.invoke(key, (entry) => entry.setValue(value)),
  replace: (cache, key, value) => cache.put(key, 0).then(() => cache.replace(key, value)),
  'replace if equal': (cache, key, value) => cache.put(key, 0).then(() => cache.replace(key, 0, value)),
  getAndReplace: (cache, key, value) => cache.put(key, 0).then(() => cache.getAndReplace(key, value)),
};

const READS: Record<string, (cache: any, key: any) => Promise<any>> = {
  get: (cache, key) => cache.get(key),
  getAll: async (cache, key) => (await cache.getAll([key])).get(key),
  getOrLoad: (cache, key) => cache.getOrLoad(key, noop),
  invoke: (cache, key) => cache.invoke(key, (entry) => entry.getValue()),
  iterator: async (cache) => (await cache.iterator().next()).value.value,
};

export const argumentsAndStorage = section('arguments, types and storage', (rule) => {
  rule('ARG-1', 'a nullish argument is a TypeError, and changes nothing', async (fixture) => {
    const cache = await fixture.filled({ k: 'old' });
    for (const call of CALLS_WITH_A_HOLE) {
      for (const hole of NULLISH) await fails(call(cache, hole), TypeError, `${call} with ${hole}`);
    }
    expect(await contentOf(cache)).to.eql({ k: 'old' });
  });

  rule('ARG-1', 'falsy keys and values are not nullish', async (fixture) => {
    const cache = await fixture.cache();
    for (const falsy of [0, '', false]) {
      expect(await cache.putIfAbsent(falsy, falsy)).to.equal(true);
      expect(await cache.get(falsy)).to.equal(falsy);
      expect(await cache.getOrLoad(falsy, () => 'loaded')).to.equal(falsy);
      expect(await cache.getAll([falsy])).to.eql(new Map([[falsy, falsy]]));
      expect(await cache.replace(falsy, falsy, falsy)).to.equal(true);
    }
    expect(await cache.size()).to.equal(3);
  });

  rule('ARG-2', 'one bad member stops the whole bulk operation', async (fixture) => {
    const [loader, writer] = [new SpyLoader({ a: 1, b: 2 }), new SpyWriter()];
    const cache = await fixture.cache({ loader, writer });
    await fails(cache.getAll(['a', null, 'b']), TypeError);
    await fails(cache.loadAll(['a', null, 'b'], true), TypeError);
    for (const bad of [null, noop]) await fails(cache.putAll(Object.entries({ a: 1, bad, b: 2 })), TypeError);
    expect([loader.calls, writer.calls, await cache.size()]).to.eql([[], [], 0]);
  });

  rule('ARG-3', 'keys match by structure and type', async (fixture) => {
    const cache = await fixture.cache();
    const keys = () => [1, '1', 1n, 1.5, true, 'true', '~1', [1], { a: 1 }, { a: '1' }, new Date(1), new Set([1])];
    for (const [index, key] of keys().entries()) await cache.put(key, index);
    for (const [index, key] of keys().entries()) expect(await cache.get(key)).to.equal(index);
    const iterated: unknown[] = [];
    for await (const { key, value } of cache) iterated[value] = key;
    expect(iterated).to.eql(keys());

    await cache.put({ a: 1, b: 2 }, 'either order');
    const reordered = { b: 2, a: 1 };
    expect((await cache.getAll([reordered])).get(reordered)).to.equal('either order');
  });

  rule('ARG-3', 'expected values match by structure and type', async (fixture) => {
    const cache = await fixture.filled({ k: { a: 1, at: new Date(5) } });
    expect(await cache.replace('k', { a: '1', at: new Date(5) }, 'wrong')).to.equal(false);
    expect(await cache.replace('k', { at: new Date(5), a: 1 }, { x: [1], y: 2 })).to.equal(true);
    expect(await cache.remove('k', { x: [1] })).to.equal(false);
    expect(await cache.remove('k', { y: 2, x: [1] })).to.equal(true);
  });

  rule('TYP-1', 'getCache refuses nullish types, and other types than those configured', async (fixture) => {
    const { manager } = fixture;
    const cache = await fixture.cache({ keyType: String, valueType: Animal });
    const name = cache.getName();
    expect(await manager.getCache(name, String, Animal)).to.equal(cache);
    const wrong = [
      [Number, Animal],
      [String, Dog],
      [Object, Object],
      ...NULLISH.flatMap((n) => [
        [n, Animal],
        [String, n],
      ]),
    ];
    for (const [keyType, valueType] of wrong) await fails(manager.getCache(name, keyType, valueType), TypeError);
    await fails(manager.getCache((await fixture.cache()).getName(), String, Animal), TypeError);
  });

  rule('TYP-2', 'getCache without types finds a typed cache', async (fixture) => {
    const cache = await fixture.cache({ keyType: String, valueType: Number });
    expect(await fixture.manager.getCache(cache.getName())).to.equal(cache);
  });

  rule('TYP-3', 'a key or value of the wrong type is a TypeError, and subtypes pass', async (fixture) => {
    const cache = await fixture.cache({ keyType: String, valueType: Animal });
    await fails(cache.put(1, new Animal('Tom')), TypeError);
    await fails(cache.put('k', { name: 'Tom' }), TypeError);
    expect(await cache.size()).to.equal(0);
    await cache.put('k', new Dog('Rex'));
    expect(await cache.get('k'))
      .to.be.instanceOf(Dog)
      .and.include({ name: 'Rex' });
  });

  rule('STO-1', 'by value, changing what was written leaves the cache unaffected', async (fixture) => {
    const cache = await fixture.cache();
    for (const [name, write] of Object.entries(WRITES)) {
      const [key, value] = [{ name }, { list: [1] }];
      await write(cache, key, value);
      key.name = 'changed';
      value.list.push(2);
      expect(await cache.get({ name }), name).to.eql({ list: [1] });
      expect(await cache.containsKey(key), name).to.equal(false);
    }
  });

  rule('STO-1', 'by value, a change made before put settles does not reach the cache', async (fixture) => {
    for (const options of [{}, { writer: new SpyWriter() }]) {
      const cache = await fixture.cache(options);
      const value = { list: [1] };
      const putting = cache.put('k', value);
      value.list.push(2);
      await putting;
      expect(await cache.get('k')).to.eql({ list: [1] });
    }
  });

  rule('STO-2', 'by value, changing what was read leaves the cache unaffected', async (fixture) => {
    const cache = await fixture.cache();
    await cache.put({ id: 1 }, { list: [1] });
    for (const [name, read] of Object.entries(READS)) {
      (await read(cache, { id: 1 })).list.push(2);
      expect(await cache.get({ id: 1 }), name).to.eql({ list: [1] });
    }
    (await cache.iterator().next()).value.key.id = 2;
    expect((await cache.iterator().next()).value.key).to.eql({ id: 1 });
  });

  rule('STO-2', 'by value, loaders, writers and listeners share no object with the cache', async (fixture) => {
    const listener = new SpyListener();
    const source = { list: [1] };
    const written: any[] = [];
    const writer = { write: (entry) => written.push(entry.value), delete: noop };
    const cache = await fixture.cache({ loader: () => source, writer, listeners: [listener.synchronous] });
    const loaded = await cache.get('loaded');
    await cache.put('put', { list: [1] });
    await listener.heard('created loaded=[object Object]', 'created put=[object Object]');
    for (const value of [source, loaded, ...written, ...listener.events.map((event) => event.value)])
      value.list.push(2);
    expect(await contentOf(cache)).to.eql({ loaded: { list: [1] }, put: { list: [1] } });
  });

  rule('STO-3', 'by reference, reads give the very object that was stored', async (fixture) => {
    const cache = await fixture.cache({ storeByValue: false });
    for (const [writeName, write] of Object.entries(WRITES)) {
      const value = { list: [1] };
      await cache.clear();
      await write(cache, { id: 1 }, value);
      for (const [name, read] of Object.entries(READS)) {
        expect(await read(cache, { id: 1 }), `${writeName}, ${name}`).to.equal(value);
      }
    }
  });
});
