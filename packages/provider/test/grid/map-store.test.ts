import { expect } from 'chai';
import fc from 'fast-check';
import { Hazelcast, XmlConfigBuilder, registerClass, type MapOptions } from 'jcache';
import { eventually, failureOf, gate } from '../../../../test/support/async.js';
import { onBothEngines, uniqueName } from './support.js';

/** A system of record that notes its calls. */
class Database {
  calls: string[] = [];
  constructor(readonly rows = new Map<any, any>()) {}
  load(key): any {
    this.calls.push(`load ${key}`);
    return this.rows.get(key);
  }
  store(key, value): any {
    if (value === 'bad') throw new Error('constraint violated');
    this.calls.push(`store ${key}`);
    this.rows.set(key, value);
  }
  storeAll(entries: Map<any, any>) {
    this.calls.push(`storeAll ${entries.size}`);
    for (const [key, value] of entries) {
      if (value === 'bad') continue;
      this.rows.set(key, value);
      entries.delete(key);
    }
    if (entries.size > 0) throw new Error('constraint violated');
  }
  delete(key) {
    this.calls.push(`delete ${key}`);
    this.rows.delete(key);
  }
}

class ListedDatabase extends Database {
  async *loadAllKeys() {
    yield* this.rows.keys();
  }
  loadAll(keys) {
    this.calls.push(`loadAll ${keys.length}`);
    return keys.map((key) => [key, this.rows.get(key)]);
  }
}

const rowsOf = (rows: object) => new Map(Object.entries(rows));

onBothEngines('a map with a store', (grid) => {
  const open = (mapStore, options: MapOptions = {}, name = uniqueName()) =>
    [grid.instance, grid.other].map((instance) => instance.getMap<any, any>(name, { mapStore, ...options }));

  /** Has the next load read its row, and then wait. */
  function holdNextLoad(database: Database) {
    const [started, release] = [gate(), gate()];
    database.load = (key) => {
      delete (database as any).load;
      started.open();
      const row = database.load(key);
      return release.promise.then(() => row);
    };
    return { started: started.promise, release: release.open };
  }

  it('loads a missing key once for all who ask, and keeps it', async () => {
    const database = new Database(rowsOf({ a: { n: 1 }, b: 2 }));
    const [map, other] = open(database);
    const values = await Promise.all(Array.from({ length: 10 }, () => map.get('a')));
    values.pop().n = 9;
    expect([...values, await other.get('a')]).to.deep.equal(Array(10).fill({ n: 1 }));
    expect([await map.containsKey('b'), await map.get('c'), await map.size()]).to.deep.equal([true, undefined, 2]);
    expect(database.calls).to.deep.equal(['load a', 'load b', 'load c']);
  });

  it('judges conditions by what the store has', async () => {
    const database = new Database(rowsOf({ a: 1, b: 2, c: 3, d: 4, e: 5 }));
    const [map] = open(database);
    expect([
      await map.putIfAbsent('a', 0),
      await map.put('b', 0),
      await map.remove('c'),
      await map.replaceIfSame('d', 4, 0),
    ]).to.deep.equal([1, 2, 3, true]);
    expect(await map.withLock('e', () => map.get('e'))).to.equal(5);
    expect(database.rows).to.deep.equal(rowsOf({ a: 1, b: 0, d: 0, e: 5 }));
    expect(new Map(await map.entrySet())).to.deep.equal(database.rows);
  });

  for (const [change, left] of [
    ['delete', undefined],
    ['set', 'new'],
  ] as const) {
    it(`lets no slow load undo a ${change}, nor answer a later read`, async () => {
      const database = new Database(rowsOf({ k: 'old' }));
      const [map, other] = open(database);
      const load = holdNextLoad(database);
      const reading = map.get('k');
      await load.started;
      await (other[change] as any)('k', 'new');
      await other.evict('k');
      expect(await map.get('k')).to.equal(left);
      await other.evict('k');
      load.release();
      await reading;
      expect([await map.size(), await map.get('k')]).to.deep.equal([0, left]);
    });
  }

  it('writes through first, and applies only what the store took', async () => {
    const database = new Database();
    const [map] = open(database);
    await map.set('a', 1);
    const failure = await failureOf(map.set('a', 'bad'));
    expect([failure.code, failure.cause.message]).to.deep.equal(['JCACHE_WRITER_FAILED', 'constraint violated']);
    expect((await failureOf(map.putAll(rowsOf({ b: 'bad', c: 3 })))).message).to.contain('The store of map');
    expect([new Map(await map.entrySet()), database.rows]).to.deep.equal(Array(2).fill(rowsOf({ a: 1, c: 3 })));
    await map.evictAll();
    expect([await map.size(), await map.get('a')]).to.deep.equal([0, 1]);
    await map.clear();
    expect(database.rows).to.deep.equal(rowsOf({ c: 3 }));
  });

  it('leaves the store and the map with the same value after racing writes', async () => {
    const database = new Database();
    database.store = (key, value) =>
      new Promise((done) => setTimeout(() => done(database.rows.set(key, value)), value % 3));
    const maps = open(database);
    await Promise.all(Array.from({ length: 20 }, (_, index) => maps[index % 2].set('k', index)));
    expect(await maps[0].get('k')).to.equal(database.rows.get('k'));
  });

  it('loads all keys at first use or at once, in batches, and again on request', async () => {
    const rows = () => new Map(Array.from({ length: 150 }, (_, index) => [index, index]));
    const [lazy, eager] = [new ListedDatabase(rows()), new ListedDatabase(rows())];
    const map = grid.instance.getMap(uniqueName(), { mapStore: lazy });
    const eagerMap = grid.instance.getMap(uniqueName(), { mapStore: eager, initialLoadMode: 'EAGER' });
    await eventually(() => expect(eager.calls).to.have.length(2));
    expect([lazy.calls.length, await map.size(), await eagerMap.size(), lazy.calls]).to.deep.equal([
      0,
      150,
      150,
      ['loadAll 100', 'loadAll 50'],
    ]);
    lazy.rows.set(1, 'changed');
    await map.loadAll([1], false);
    expect(await map.get(1)).to.equal(1);
    await map.loadAll([1]);
    expect(await map.get(1)).to.equal('changed');
  });

  it('reports a loader that fails, and tries again', async () => {
    const database = new ListedDatabase(rowsOf({ a: 1 }));
    database.load = () => Promise.reject(new Error('down'));
    const [map] = open(database);
    expect((await failureOf(map.size())).code).to.equal('JCACHE_LOADER_FAILED');
    delete (database as any).load;
    expect(await map.size()).to.equal(1);
  });

  it('reads its queued writes, never the older rows', async () => {
    const database = new ListedDatabase(rowsOf({ a: 'old', b: 'old', c: 'old' }));
    const [map] = open(database, { writeBehind: { delay: '1h' } });
    await map.set('a', 'first');
    await map.set('a', 'new');
    await map.delete('b');
    await map.evictAll();
    expect(await map.getAll(['a', 'b', 'c'])).to.deep.equal(rowsOf({ a: 'new', c: 'old' }));
    await map.loadAll();
    expect([await map.get('a'), await map.get('b'), await map.replace('b', 1)]).to.deep.equal([
      'new',
      undefined,
      undefined,
    ]);
    expect([(await map.getLocalMapStats()).dirtyEntryCount, database.rows.get('a')]).to.deep.equal([2, 'old']);
    database.calls = [];
    await map.flush();
    expect(database.calls).to.deep.equal(['store a', 'delete b']);
  });

  it("reads another instance's queued writes, and writes no older value over a newer", async () => {
    const database = new ListedDatabase(rowsOf({ a: 'old', b: 'old' }));
    const [map, other] = open(database, { writeBehind: { delay: '1h' } });
    await map.set('a', 'new');
    await map.evict('a');
    await map.delete('b');
    expect([await other.get('a'), await other.get('b')]).to.deep.equal(['new', undefined]);
    await other.set('a', 'newest');
    await map.evict('a');
    expect(await map.get('a')).to.equal('newest');
    await other.flush();
    await map.flush();
    expect(database.rows).to.deep.equal(rowsOf({ a: 'newest' }));
    database.rows.set('a', 'changed behind its back');
    await map.evict('a');
    expect(await map.get('a')).to.equal('changed behind its back');
  });

  for (const coalescing of [true, false]) {
    it(`follows a model through random writes, evictions and flushes, ${coalescing ? 'with' : 'without'} coalescing`, async () => {
      const [database, model] = [new Database(), new Map()];
      const maps = open(database, { writeBehind: { delay: 15, coalescing, queueCapacity: 6 } });
      const step = fc.tuple(fc.constantFrom('set', 'set', 'delete', 'flush'), fc.nat(1), fc.nat(1));
      const follow = async (key: number) => {
        for (const [index, [op, writer, reader]] of fc.sample(step, { seed: key, numRuns: 25 }).entries()) {
          if (op === 'set') await maps[writer].set(key, index).then(() => model.set(key, index));
          if (op === 'delete') await maps[writer].delete(key).then(() => model.delete(key));
          if (op === 'flush') await maps[writer].flush();
          await maps[writer].evict(key);
          expect(await maps[reader].get(key)).to.equal(model.get(key));
        }
      };
      await Promise.all([1, 2, 3, 4].map(follow));
      await Promise.all(maps.map((map) => map.flush()));
      expect(database.rows).to.deep.equal(model);
    }).timeout(60_000);
  }

  it('refuses a store that is none, or comes too late', async () => {
    const name = uniqueName();
    expect(() => open({ load() {}, store() {} })).to.throw('both store(key, value) and delete(key)');
    expect(() => open({ load() {} }, { writeBehind: true })).to.throw('needs a mapStore that can store');
    expect((await failureOf(grid.instance.getMap(name).loadAll())).message).to.contain('has no loader');
    expect(() => open(new Database(), {}, name)).to.throw('first getMap call');
  });
});

describe("a map's store in the config", () => {
  it('loads as the member starts, writes behind in batches, and is flushed before it is closed', async () => {
    const database = Object.assign(new ListedDatabase(rowsOf({ a: 1, b: 2 })), {
      init: (properties, name) => void database.calls.push(`init ${name} ${properties.table}`),
      close: () => void database.calls.push('close'),
    });
    const undo = registerClass('com.example.Stores', { newMapStore: () => database });
    const xml = `<hazelcast><network><join><auto-detection enabled="false"/></join></network><map name="books"><map-store enabled="true" initial-mode="EAGER">
      <factory-class-name>com.example.Stores</factory-class-name>
      <write-delay-seconds>3600</write-delay-seconds><write-batch-size>2</write-batch-size>
      <properties><property name="table">BOOKS</property></properties>
    </map-store></map></hazelcast>`;
    const instance = await Hazelcast.newHazelcastInstance(await new XmlConfigBuilder(Buffer.from(xml)).build()).finally(
      undo,
    );
    expect(database.calls.splice(0)).to.deep.equal(['init books BOOKS', 'loadAll 2']);
    await instance.getMap('books').putAll(rowsOf({ c: 3, d: 4, e: 5 }));
    expect(database.calls).to.deep.equal([]);
    await instance.shutdown();
    expect(database.calls).to.deep.equal(['storeAll 2', 'store e', 'close']);
  });

  it('shuts down with a write that waits for room, and loses none', async () => {
    const [database, stuck] = [new Database(), gate()];
    database.store = (key, value) => stuck.promise.then(() => database.rows.set(key, value));
    const instance = await Hazelcast.newHazelcastInstance({
      maps: { m: { mapStore: { implementation: database, writeDelaySeconds: 3600, writeQueueCapacity: 1 } } },
    });
    const map = instance.getMap('m');
    await map.set('a', 1);
    const waiting = map.set('b', 2);
    await eventually(async () => expect(await map.isLocked('b')).to.equal(true));
    const stopping = instance.shutdown();
    stuck.open();
    await Promise.all([waiting, stopping]);
    expect(database.rows).to.deep.equal(rowsOf({ a: 1, b: 2 }));
  });
});
