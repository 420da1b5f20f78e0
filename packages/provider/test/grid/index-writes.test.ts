import { expect } from 'chai';
import { SqlPredicate, createCacheManager, type MapOptions } from 'jcache';
import { eventually, failureOf } from '../../../../test/support/async.js';
import type { ClusterData } from '../../src/grid/map/cluster-data.js';
import { gridMap } from '../../src/grid/map/get-map.js';
import { onBothEngines, uniqueName } from './support.js';

onBothEngines('writes of values that do not suit an index', (grid) => {
  async function indexed(options?: MapOptions<number, any>) {
    const map = grid.instance.getMap<number, any>(uniqueName(), options);
    await map.addIndex({ type: 'SORTED', attributes: ['before', 'a', 'after', 'this', '__key'] });
    // Enough for each member to have some.
    await map.putAll(Array.from({ length: 24 }, (_, key) => [key, { before: key, a: key, after: key }] as const));
    const keysWhere = async (sql: string) => (await map.keySet(new SqlPredicate(sql))).sort((a, b) => a - b);
    return { map, keysWhere };
  }

  it('take effect, are found by queries, and leave nothing behind in an index', async () => {
    const { map, keysWhere } = await indexed();
    const heard: unknown[] = [];
    await map.addEntryListener({ updated: ({ oldValue, value }) => heard.push([oldValue.a, value.a]) }, 2);
    await map.set(2, { before: 50, a: 'x', after: 50 }, '1h');
    await map.set(30, { a: 'x', at: new Date(1) });
    expect([await map.get(2), await map.get(30)]).to.eql([
      { before: 50, a: 'x', after: 50 },
      { a: 'x', at: new Date(1) },
    ]);
    const queries = ["a = 'x'", 'a = 2', 'before = 50', 'after = 50', 'before = 2 OR after = 2', 'a < 2'];
    expect(await Promise.all(queries.map(keysWhere))).to.eql([[2, 30], [], [2], [2], [], [0, 1]]);
    await eventually(() => expect(heard).to.eql([[2, 'x']]));

    await map.set(2, { a: 60 });
    await map.delete(30);
    expect(await Promise.all([...queries, 'a = 60'].map(keysWhere))).to.eql([[], [], [], [], [], [0, 1], [2]]);
  });

  it('may be of values that are no objects', async () => {
    const { map, keysWhere } = await indexed();
    const values = ['text', 7, true, new Date(5), 8n, Buffer.from('b')];
    for (const [key, value] of values.entries()) await map.set(key, value);
    expect([...(await map.getAll(values.keys())).values()]).to.eql(values);
    expect([await keysWhere("this = 'text' OR this = 7"), await keysWhere('a < 8')]).to.eql([
      [0, 1],
      [6, 7],
    ]);
    for (const key of values.keys()) await map.delete(key);
    expect(await keysWhere('after < 8')).to.eql([6, 7]);
  });

  it('agree with the store, also when they are loaded', async () => {
    const rows = new Map<number, any>([[40, { a: 'x' }]]);
    const { map, keysWhere } = await indexed({
      mapStore: { load: (key) => rows.get(key), store: (key, value) => rows.set(key, value), delete: () => {} },
    });
    await map.set(2, { a: 'x' });
    expect([rows.get(2), await map.get(2), await map.get(40)]).to.eql(Array(3).fill({ a: 'x' }));
    expect(await keysWhere("a = 'x'")).to.eql([2, 40]);
  });

  it('commit in a transaction', async () => {
    const { map, keysWhere } = await indexed();
    await grid.instance.executeTransaction(async (transaction) => {
      const view = transaction.getMap(map.getName());
      await Promise.all([view.set(2, { a: 'x' }), view.set(30, { a: 'x' }), view.set(3, { a: 70 }), view.delete(4)]);
    });
    expect([await keysWhere("a = 'x'"), await keysWhere('a = 70 OR a = 4')]).to.eql([[2, 30], [3]]);
    await map.putAll([2, 30].map((key) => [key, { a: 5 }] as const));
    expect([await keysWhere('a = 5'), await keysWhere('before = 2 OR after = 2')]).to.eql([[2, 5, 30], []]);
    expect([await map.isLocked(2), await map.isLocked(3), await map.isLocked(4)]).to.eql([false, false, false]);
  });

  it('may be of huge numbers, arrays and objects', async () => {
    const { map, keysWhere } = await indexed();
    const values = [1e21, -1e20, [1], { b: 1 }, true, new Date(1), 2n].map((a) => ({ a }));
    for (const [key, value] of values.entries()) await map.set(key, value);
    expect([...(await map.getAll(values.keys())).values()]).to.eql(values);
    expect([await keysWhere('a > 23'), await keysWhere('a < 8')]).to.eql([[0], [1, 6, 7]]);
    await map.putAll(values.map((_, key) => [key, { a: 50 }] as const));
    expect([await keysWhere('a = 50'), await keysWhere('after < 8')]).to.eql([[...values.keys()], [7]]);
  });

  it('keep their lifetime', async () => {
    const { map } = await indexed();
    await map.set(2, { a: 'x' }, 200);
    await eventually(async () => expect(await map.get(2)).to.equal(undefined));
  });

  it("can be replaced or removed where they were a cache's", async () => {
    const { map, keysWhere } = await indexed();
    await using manager = await createCacheManager({ hazelcastInstance: grid.instance });
    const cache = await manager.getOrCreateCache(map.getName());
    await Promise.allSettled([30, 31, 32].map(async (key) => cache.put(key, { a: 'x' })));
    await Promise.all([map.set(30, { a: 70 }), map.delete(31), map.evict(32)]);
    expect([await keysWhere('a = 70'), await keysWhere("a = 'x'"), await map.size()]).to.eql([[30], [], 25]);
  });

  if (grid.remote) {
    it('are taken back where no form suits the index', async () => {
      const map = grid.instance.getMap<number, any>(uniqueName());
      await map.putAll(Array.from({ length: 24 }, (_, key) => [key, key] as const));
      const { core } = await gridMap(grid.instance.grid, map.getName());
      await (core.data as ClusterData).remote.addIndex('this', 'SORTED');
      const { message } = await failureOf(map.set(2, 'x'));
      expect(message).to.include(`map '${map.getName()}'`).and.include('The map is as it was');
      expect([await map.get(2), await map.keySet(new SqlPredicate('this = 2'))]).to.eql([2, [2]]);
      await map.set(2, 50);
      await failureOf(map.set(77, 'x'));
      expect([await map.get(77), await map.size()]).to.eql([undefined, 24]);
      await map.set(77, 50);
      expect(await map.keySet(new SqlPredicate('this = 50'))).to.have.members([2, 77]);
    });
  }

  it('may come before the index, wherever in the cluster they lie', async () => {
    for (let odd = 0; odd < 8; odd++) {
      const map = grid.instance.getMap<number, any>(uniqueName());
      await map.putAll(Array.from({ length: 8 }, (_, key) => [key, { a: key === odd ? 'x' : key }] as const));
      await map.addIndex({ type: 'SORTED', attributes: ['a'] });
      expect(await map.keySet(new SqlPredicate("a = 'x'"))).to.eql([odd]);
    }
  });

  it('may come before the index', async () => {
    for (const odd of [{ a: 'x' }, 'text']) {
      const map = grid.instance.getMap<number, any>(uniqueName());
      await map.putAll(Array.from({ length: 24 }, (_, key) => [key, key === 2 ? odd : { a: key }] as const));
      for (const type of ['SORTED', 'HASH'] as const) await map.addIndex({ type, attributes: ['a'] });
      expect(await map.remove(2)).to.eql(odd);
      expect(await map.keySet(new SqlPredicate('a < 4'))).to.have.members([0, 1, 3]);
    }
  });
});
