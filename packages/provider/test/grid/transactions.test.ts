import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import fc from 'fast-check';
import { Hazelcast, Predicates, createCacheManager, type TransactionalMap } from 'jcache';
import { eventually, failureOf, gate } from '../../../../test/support/async.js';
import { onBothEngines, uniqueName } from './support.js';

const sum = (numbers: number[]) => numbers.reduce((a, b) => a + b, 0);
const codeOf = async (action: Promise<unknown>) => (await failureOf(action)).code;

onBothEngines('transactions', (grid) => {
  async function mapOf(entries: object, options = {}) {
    const name = uniqueName();
    const map = grid.instance.getMap<string, any>(name, options);
    await map.putAll(Object.entries(entries));
    const outside = async () => Object.fromEntries(await grid.other.getMap<string, any>(name).entrySet());
    const run = <T>(task: (map: TransactionalMap<string, any>) => T, options?: object) =>
      grid.instance.executeTransaction((context) => task(context.getMap(name)), options);
    return { name, map, outside, run };
  }

  function storeOf(rows: Record<string, unknown>, refuses = (_key: string, _value?: unknown) => false) {
    const check = (key: string, value?: unknown) => expect(refuses(key, value), 'refused').to.equal(false);
    return {
      load: (key) => rows[key],
      store: (key, value) => (check(key, value), (rows[key] = value)),
      delete: (key) => (check(key), delete rows[key]),
    };
  }

  it('show their changes to themselves, and to others and to listeners only at the commit', async () => {
    const [first, second, heard] = [await mapOf({ a: 1, b: 2, c: 3 }), await mapOf({}), [] as unknown[]];
    const note = ({ type, key, value, oldValue }) => heard.push([type, key, value, oldValue]);
    await grid.other.getMap(first.name).addEntryListener({ added: note, updated: note, removed: note });
    await using context = grid.instance.newTransactionContext();
    await context.beginTransaction();
    const map = context.getMap<string, number>(first.name);
    expect([await map.put('a', 5), await map.put('a', 10), await map.remove('b')]).to.eql([1, 5, 2]);
    expect([await map.putIfAbsent('d', 4), await map.putIfAbsent('d', 9), await map.replace('b', 9)]).to.eql([
      undefined,
      4,
      undefined,
    ]);
    expect([await map.replaceIfSame('c', 9, 0), await map.remove('c', 9), await map.containsKey('b')]).to.eql([
      false,
      false,
      false,
    ]);
    const value = { at: new Date(5) };
    await context.getMap(second.name).set('x', value);
    value.at.setTime(0);
    expect([await map.get('a'), await map.size(), await map.isEmpty()]).to.eql([10, 3, false]);
    expect(await map.keySet(Predicates.between('this', 1, 4))).to.have.members(['c', 'd']);
    expect([await first.outside(), await second.outside(), await first.map.get('a'), heard]).to.eql([
      { a: 1, b: 2, c: 3 },
      {},
      1,
      [],
    ]);

    await context.commitTransaction();
    expect([await first.outside(), await second.outside()]).to.eql([{ a: 10, c: 3, d: 4 }, { x: { at: new Date(5) } }]);
    await eventually(() =>
      expect(heard).to.have.deep.members([
        ['updated', 'a', 10, 1],
        ['removed', 'b', undefined, 2],
        ['added', 'd', 4, undefined],
      ]),
    );
    for (const key of 'abcd') expect(await grid.other.getMap(first.name).isLocked(key)).to.equal(false);
    for (const late of [() => map.get('a'), context.commitTransaction, context.beginTransaction]) {
      expect(await codeOf(late())).to.equal('JCACHE_TRANSACTION_NOT_ACTIVE');
    }
  });

  it('roll back on a throw', async () => {
    const { map, outside, run } = await mapOf({ a: 1 });
    const error = new Error('No');
    const failing = run(async (map) => {
      await Promise.all([map.delete('a'), map.set('b', 2)]);
      throw error;
    });
    expect([await failureOf(failing), await outside(), await map.isLocked('a')]).to.eql([error, { a: 1 }, false]);
    expect(await run((map) => map.put('a', 2))).to.equal(1);
  });

  it('roll back at the timeout, whether the task hangs, waits for a lock or blocks the process', async () => {
    const { name, map, outside, run } = await mapOf({ a: 1, b: 2 });
    await using lock = await grid.other.getMap(name).lock('b');
    const stalls = [
      () => gate().promise,
      (map) => map.set('b', 0),
      () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 110),
    ];
    for (const stall of stalls) {
      const stalled = run((map) => map.set('a', 0).then(() => stall(map)), { timeout: '100ms' });
      expect(await codeOf(stalled)).to.equal('JCACHE_TRANSACTION_TIMEOUT');
    }
    const context = grid.instance.newTransactionContext({ timeout: 100 });
    await context.beginTransaction();
    await context
      .getMap(name)
      .set('a', 0)
      .catch(() => {});
    expect(await map.put('a', 1)).to.equal(1);
    expect(await codeOf(context.commitTransaction())).to.equal('JCACHE_TRANSACTION_TIMEOUT');
    expect([await outside(), lock.isHeld()]).to.eql([{ a: 1, b: 2 }, true]);
  });

  it('keep the sum of concurrent transfers between two maps from two instances', async () => {
    const banks = [await mapOf({ a: 100, b: 100 }), await mapOf({ a: 100, b: 100 })];
    const accounts = banks.flatMap(({ name }) => [
      [name, 'a'],
      [name, 'b'],
    ]);
    const expected = [100, 100, 100, 100];
    const draws = fc.sample(fc.tuple(fc.shuffledSubarray([0, 1, 2, 3], { minLength: 2, maxLength: 2 }), fc.nat(50)), {
      seed: 107,
      numRuns: 100,
    });
    const transfer = async ([[from, to], amount]: (typeof draws)[number], index: number) => {
      const isAbandoned = index % 7 === 0;
      const running = (index % 2 ? grid.instance : grid.other).executeTransaction(async (context) => {
        for (const account of [from, to].sort()) {
          const [name, key] = accounts[account];
          const map = context.getMap<string, number>(name);
          await map.set(key, (await map.getForUpdate(key))! + (account === to ? amount : -amount));
        }
        if (isAbandoned) throw new Error('Abandoned');
      });
      if (isAbandoned) return expect((await failureOf(running)).message).to.equal('Abandoned');
      await running;
      expected[from] -= amount;
      expected[to] += amount;
    };
    const audit = () =>
      grid.other.executeTransaction(async (context) =>
        sum(await Promise.all(accounts.map(([name, key]) => context.getMap<string, any>(name).getForUpdate(key)))),
      );
    await Promise.all(
      draws.map(async (draw, index) => {
        await transfer(draw, index);
        if (index % 10 === 0) expect(await audit()).to.equal(400);
      }),
    );
    expect(await Promise.all(accounts.map(([name, key]) => grid.other.getMap(name).get(key)))).to.eql(expected);
  }).timeout(120_000);

  it('break a deadlock at once, and refuse to write over a change that they did not see', async () => {
    const { map, outside, run } = await mapOf({ a: 1, b: 2 });
    const locked = { a: gate(), b: gate() };
    const crossing = (mine: string, theirs: string) =>
      run(async (map) => {
        await map.set(mine, mine);
        locked[mine].open();
        await locked[theirs].promise;
        await map.set(theirs, mine);
        return mine;
      }).catch((error) => error.code);
    const [loser, winner] = (await Promise.all([crossing('a', 'b'), crossing('b', 'a')])).sort();
    expect([loser, await outside()]).to.eql(['JCACHE_TRANSACTION_DEADLOCK', { a: winner, b: winner }]);

    const overtaken = run(async (view) => {
      const seen = await view.get('a');
      await map.set('a', 'newer');
      expect(await view.get('a')).to.equal(seen);
      await view.set('a', `${seen}!`).catch(() => {});
    });
    expect([await codeOf(overtaken), await map.get('a')]).to.eql(['JCACHE_TRANSACTION_CONFLICT', 'newer']);
  });

  it("run within the caller's lock, and exclude its other tasks", async () => {
    const { map, run } = await mapOf({ a: 1 });
    await map.withLock('a', async () => {
      await run((view) => view.put('a', 2));
      const increment = () => run(async (view) => view.set('a', (await view.getForUpdate('a')) + 1));
      await Promise.all([increment(), increment()]);
      const blocked = run(async (view) => (await view.put('a', 9), map.withLock('a', () => 0)), { timeout: 200 });
      expect([await codeOf(blocked), await map.isLocked('a')]).to.eql(['JCACHE_TRANSACTION_TIMEOUT', true]);
    });
    await eventually(async () => expect([await map.get('a'), await map.isLocked('a')]).to.eql([4, false]));
  });

  it("load from a map's store, write to it at the commit, and take back what it took if it fails", async () => {
    const rows = { a: 1, b: 2, c: 3 };
    const { map, run } = await mapOf({}, { mapStore: storeOf(rows, (key) => key === 'c') });
    await run(async (view) => {
      await view.set('a', (await view.getForUpdate('a')) + 10);
      await view.delete('b');
      expect(rows).to.eql({ a: 1, b: 2, c: 3 });
    });
    expect(rows).to.eql({ a: 11, c: 3 });
    const refused = run((view) => Promise.all([view.set('a', 0), view.set('new', 0), view.delete('c')]));
    expect([await codeOf(refused), rows]).to.eql(['JCACHE_WRITER_FAILED', { a: 11, c: 3 }]);
    expect(Object.fromEntries(await map.getAll(['a', 'b', 'c', 'new']))).to.eql(rows);

    const later = {};
    const behind = await mapOf({}, { mapStore: storeOf(later), writeBehind: { delay: '1h' } });
    await behind.run((view) => view.set('a', 1));
    expect(later).to.eql({});
    await behind.map.flush();
    expect(later).to.eql({ a: 1 });
  });

  it("take away an earlier cache load's right to store, and give entries their lifetimes", async () => {
    const name = uniqueName();
    await using manager = await createCacheManager({ hazelcastInstance: grid.other });
    const cache = await manager.getOrCreateCache(name);
    const [source, started] = [gate(), { a: gate(), b: gate() }];
    const loads = ['a', 'b'].map((key) => cache.getOrLoad(key, () => (started[key].open(), source.promise)));
    await Promise.all([started.a.promise, started.b.promise]);
    await grid.instance.executeTransaction({ timeout: '1m' }, async (context) => {
      const map = context.getMap(name);
      await Promise.all([map.set('a', 'committed'), map.delete('b'), map.set('brief', 1, 20)]);
    });
    source.open('stale');
    await Promise.all([...loads, sleep(30)]);
    expect([...(await cache.getAll(['a', 'b', 'brief']))]).to.eql([['a', 'committed']]);
  });

  it("give an entry the idle time of the map's cache", async () => {
    const name = uniqueName();
    await using manager = await createCacheManager({ hazelcastInstance: grid.other });
    const cache = await manager.getOrCreateCache(name, { timeToIdle: 20 });
    await grid.instance.executeTransaction((context) => context.getMap(name).set('a', 1));
    await sleep(30);
    expect(await cache.get('a')).to.equal(undefined);
  });

  it('refuse bad input, and go on after it', async () => {
    const { name, outside, run } = await mapOf({});
    await run(async (map) => {
      expect(await codeOf(map.set('a', null))).to.equal('JCACHE_NULL_ARGUMENT');
      expect(await codeOf(map.set('a', () => 1))).to.equal('JCACHE_UNSTORABLE_VALUE');
      await map.set('b', 1);
    });
    expect(await outside()).to.eql({ b: 1 });
    expect(await codeOf(run(() => 1, { timeOut: 5 }))).to.equal('JCACHE_UNKNOWN_OPTION');
    expect(await codeOf(grid.instance.executeTransaction('task' as any))).to.equal('JCACHE_BAD_OPTION');
    expect(await codeOf(grid.instance.newTransactionContext().getMap(name).get('b'))).to.equal(
      'JCACHE_TRANSACTION_NOT_ACTIVE',
    );
  });
});

describe('A transaction in process', () => {
  it('is seen whole or not at all', async () => {
    await using instance = await Hazelcast.newHazelcastInstance({});
    const map = instance.getMap<string, number>('accounts');
    await map.putAll(Object.entries({ a: 1, b: 0 }));
    let isDone = false;
    const moving = instance.executeTransaction(async (context) => {
      await context.getMap('accounts').set('a', 0);
      await context.getMap('accounts').set('b', 1);
    });
    void moving.finally(() => (isDone = true));
    for (let turn = 1; !isDone; turn++) {
      expect(sum(await map.values())).to.equal(1);
      if (turn % 1000 === 0) await sleep(0);
    }
    expect(await map.get('b')).to.equal(1);
  });

  it('fails rather than undo the write of a cache, and ends with its instance', async () => {
    const instance = await Hazelcast.newHazelcastInstance({});
    const cache = await (await createCacheManager({ hazelcastInstance: instance })).getOrCreateCache('m');
    const bypassed = instance.executeTransaction(async (context) => {
      await context.getMap('m').putIfAbsent('a', 1);
      await cache.put('a', 2);
    });
    expect([await codeOf(bypassed), await cache.get('a')]).to.eql(['JCACHE_TRANSACTION_CONFLICT', 2]);
    const hanging = instance.executeTransaction(() => (void instance.shutdown(), gate().promise));
    expect(await codeOf(hanging)).to.equal('JCACHE_CLOSED');
  });
});
