import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import fc from 'fast-check';
import { Config, Hazelcast, IndexConfig, Predicates, SqlPredicate, createCacheManager, type IMap } from 'jcache';
import { failureOf } from '../../../../test/support/async.js';
import { mapBounded } from '../../src/stores/hazelcast/batches.js';
import { Attribute } from '../../src/grid/query/attribute.js';
import { AttributeIndex } from '../../src/grid/query/attribute-index.js';
import { gridMap } from '../../src/grid/map/get-map.js';
import { people, queries, QueriedPerson } from './query-cases.js';
import { onBothEngines, uniqueName, type Grid } from './support.js';

const SEED = 107;
const RUNS = 50;

const keysWhere = async (map: IMap<any, any>, sql: string, ...values: any[]) =>
  (await map.keySet(new SqlPredicate(sql, values))).sort((a, b) => (a < b ? -1 : 1));

/** Counts the times that the whole of a map is read. */
async function scansOf(instance: Grid['instance'], map: IMap<any, any>) {
  const { data } = (await gridMap(instance.grid, map.getName())).core;
  const [scans, scan] = [{ count: 0 }, data.scan.bind(data)];
  data.scan = () => (scans.count++, scan());
  return scans;
}

onBothEngines('queries', (grid) => {
  async function mapOf(values: unknown[], name = uniqueName()) {
    const map = grid.instance.getMap<any, any>(name);
    await map.putAll(values.entries());
    return map;
  }

  it('give values, keys and entries, as copies with their types', async () => {
    const staff = [
      { name: 'Ann', age: 29, active: true },
      new QueriedPerson({ name: 'Bob', age: 25, active: true, since: new Date(5) }),
      { name: 'Cy', age: 30, active: true },
      { name: 'Di', age: 20, active: false },
    ];
    const map = grid.other.getMap<number, any>((await mapOf(staff)).getName());
    (await map.values(Predicates.equal('name', 'Ann')))[0].age = 99;
    expect(await map.values(new SqlPredicate('active AND age < 30'))).to.have.deep.members(staff.slice(0, 2));
    const [[key, bob], ...others] = await map.entrySet(Predicates.sql('since > ?', [new Date(4)]));
    expect([key, others]).to.eql([1, []]);
    expect(bob).to.be.instanceOf(QueriedPerson);
    expect(await keysWhere(map, 'name = ?', "x' OR active OR name = 'x")).to.eql([]);
    expect(
      await keysWhere(
        map,
        'age IN (?)',
        Array.from({ length: 500 }, (_, age) => 5 * age),
      ),
    ).to.eql([1, 2, 3]);
    expect(await map.keySet(Predicates.alwaysTrue())).to.have.length(4);
    expect(await map.keySet(Predicates.alwaysFalse())).to.eql([]);
  });

  for (const type of [undefined, 'HASH', 'SORTED'] as const) {
    it(`answer seeded random queries rightly, with ${type ?? 'no'} indexes`, async () => {
      const seed = SEED + (type?.length ?? 0);
      const entries = [...fc.sample(people, { seed, numRuns: 50 }).entries()];
      const map = await mapOf(fc.sample(people, { seed: -seed, numRuns: 60 }));
      const attributes = ['age', 'size', 'name', 'active', 'born', 'tags[any]', 'scores[any]', 'home.city', '__key'];
      if (type) await map.addIndex({ type, attributes: type === 'HASH' ? [...attributes, 'mixed'] : attributes });
      await map.putAll(entries);
      for (let key = 50; key < 60; key++) await map.delete(key);

      let selective = 0;
      const check = async ({ sql, values, predicate, test }, index: number) => {
        const expected = entries.filter(([key, value]) => test(value, key)).map(([key]) => key);
        const found = await map.keySet(index % 2 ? predicate : new SqlPredicate(sql, values));
        expect(found, `${sql} with ${values}`).to.have.members(expected);
        if (expected.length > 0 && expected.length < entries.length) selective++;
      };
      await mapBounded([...fc.sample(queries, { seed, numRuns: RUNS }).entries()], ([i, query]) => check(query, i), 4);
      expect(selective).to.be.above(RUNS / 3);
    }).timeout(RUNS * 1000);
  }

  it('never convert between types, whichever the members met first', async () => {
    const values = [true, '5', 5, 'true', 5.5, '5.5', 1];
    for (const first of [0, 1, 2]) {
      const map = grid.instance.getMap<number, any>(uniqueName());
      await map.addIndex({ type: 'HASH', attributes: ['x'] });
      await map.set(first, { x: values[first] });
      await map.putAll(values.map((x) => ({ x })).entries());
      const found = await Promise.all(values.map((x) => keysWhere(map, 'x = ?', x)));
      expect(found).to.eql(values.map((_, key) => [key]));
    }
  });

  it('find the numbers that JSON or a Java long cannot hold', async () => {
    const map = await mapOf([1, 1e20, -1e20, -0, Infinity, 7n, NaN].map((x) => ({ x })));
    await map.addIndex({ attributes: ['x'] });
    expect([await keysWhere(map, 'x > 5'), await keysWhere(map, 'x <= 0')]).to.eql([
      [1, 4, 5],
      [2, 3],
    ]);
  });

  it('see whole values, parts of keys, and objects among other values', async () => {
    const map = await mapOf(['a', 2, new Date(3), { x: 1 }, [new Date(1)], { '@jcache': 1, x: 1 }, { $: 'a', x: 1 }]);
    await map.set({ shop: 7 }, true);
    expect(await keysWhere(map, "this = 'a' OR this > 1 OR this = ?", new Date(3))).to.eql([0, 1, 2]);
    expect(await keysWhere(map, 'x = 1')).to.eql([3, 5, 6]);
    expect(await keysWhere(map, '__key.shop = 7')).to.eql([{ shop: 7 }]);
    const wrapped = await mapOf([{ x: 1 }, { '@jcache': 1, x: 1 }, { $: 'a', x: 1 }]);
    expect(await keysWhere(wrapped, 'x = 1')).to.eql([0, 1, 2]);
  });

  it("follow a cache's writes, expiry and clearing, without reading the whole map", async () => {
    const name = uniqueName();
    await using manager = await createCacheManager({ hazelcastInstance: grid.instance });
    const cache = await manager.getOrCreateCache(name);
    const map = await mapOf([{ n: 1, s: 'ab' }, new QueriedPerson({ n: 2, s: 'b' })], name);
    await map.addIndex(new IndexConfig({ attributes: ['n', 's'] }));
    const scans = await scansOf(grid.instance, map);
    await cache.put(0, { n: 3, s: 'ac' });
    await map.set(2, { n: 4 }, 20);
    await sleep(30);
    expect(await keysWhere(map, 'n > 1')).to.eql([0, 1]);
    expect(await keysWhere(map, "(s LIKE 'a%' OR n IN (1, 9)) AND other != 1")).to.eql([0]);
    expect(scans.count).to.equal(0);
    await cache.clear();
    await map.set(3, { n: 2 });
    expect(await keysWhere(map, 'n >= 0')).to.eql([3]);
  });

  it('refuse what is no predicate or no index', async () => {
    const map = await mapOf([]);
    for (const given of ['age < 30', null, new SqlPredicate('age <')] as any[]) {
      expect(await failureOf(map.values(given))).to.include({ code: 'JCACHE_BAD_PREDICATE' });
    }
    for (const given of [{}, 'age', { attributes: 'age' }, { attributes: ['age'], type: 'TREE' }] as any[]) {
      expect(await failureOf(map.addIndex(given))).to.include({ code: 'JCACHE_BAD_OPTION' });
    }
  });
});

describe('Indexes in process', () => {
  it('come from the config', async () => {
    const config = new Config().addMapConfig({ name: 'staff*', indexes: [{ type: 'HASH', attributes: ['name'] }] });
    await using instance = await Hazelcast.newHazelcastInstance(config);
    const map = instance.getMap('staff-1');
    await map.set(1, { name: 'a' });
    expect(await keysWhere(map, "name = 'a'")).to.eql([1]);
    const scans = await scansOf(instance, map);
    await map.set(2, { name: 'b' });
    expect([await keysWhere(map, "name = 'b'"), scans.count]).to.eql([[2], 0]);
    expect([await keysWhere(map, "name > 'a'"), scans.count]).to.eql([[2], 1]);
  });

  it('keep their order over many changes', () => {
    const [index, model] = [new AttributeIndex(new Attribute('this'), true), new Map<number, number>()];
    const draws = fc.sample(fc.noBias(fc.tuple(fc.nat(3000), fc.nat(5000))), { seed: 107, numRuns: 12_000 });
    draws.forEach(([id, value], step) => {
      if (step < 6000 || step % 9 === 0) {
        index.set({ id, value });
        model.set(id, value);
      } else {
        index.delete(id);
        model.delete(id);
      }
      if (step % 200 > 0) return;
      const [from, to] = [
        { value: id, isIncluded: false },
        { value, isIncluded: true },
      ];
      const found = index.find([{ type: 'number', from, to }])!.flatMap((group) => [...group]);
      const expected = [...model].filter(([, held]) => held > id && held <= value).map(([key]) => key);
      expect(found.sort()).to.eql(expected.sort());
    });
  });
});
