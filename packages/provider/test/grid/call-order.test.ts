import { expect } from 'chai';
import { failureOf, nextTurn } from '../../../../test/support/async.js';
import { onBothEngines, uniqueName } from './support.js';

onBothEngines('calls of one key that overlap', (grid) => {
  const mapOf = (options?) => grid.instance.getMap<string, any>(uniqueName(), options);
  const rowsStore = (rows = new Map()) => ({
    load: (key) => rows.get(key),
    store: (key, value) => rows.set(key, value),
    delete: (key) => rows.delete(key),
  });

  it('exclude each other within one lock, at any depth', async () => {
    const map = mapOf();
    const increment = () =>
      map.withLock('k', async () => {
        const count = (await map.get('k')) ?? 0;
        await nextTurn();
        await map.set('k', count + 1);
      });
    const thrice = (task) => () => map.withLock('k', () => Promise.all([task(), task(), task()]));
    await thrice(thrice(increment))();
    expect(await map.get('k')).to.equal(9);
    await map.withLock('k', () => Promise.all([increment(), map.set('k', 100), increment()]));
    expect([await map.get('k'), await map.isLocked('k')]).to.eql([101, false]);
  });

  it('keep their own wait limit within a lock, and fail once that is lost', async () => {
    const map = mapOf();
    await map.withLock('k', async () => {
      await using inner = await map.lock('k');
      expect([inner.isHeld(), await map.tryLock('k'), await map.get('k')]).to.eql([true, undefined, undefined]);
      expect(await failureOf(map.lock('k', { timeout: 10 }))).to.include({ code: 'JCACHE_LOCK_TIMEOUT' });
    });
    const stuck = map.withLock('k', async () => (await map.lock('k'), map.set('k', 1)), { lease: 100 });
    expect(await failureOf(stuck)).to.include({ code: 'JCACHE_LOCK_LOST' });
    expect(await map.withLock('k', () => map.get('k'))).to.equal(undefined);
  });

  it('take effect in the order made', async () => {
    const map = mapOf();
    const calls = () => [
      [map.get('k'), undefined],
      [map.set('k', 1), undefined],
      [map.get('k'), 1],
      [map.putAll([['k', 2]]), undefined],
      [map.put('k', 3), 2],
      [map.getAll(['k']), new Map([['k', 3]])],
      [map.evict('k'), true],
      [map.containsKey('k'), false],
      [map.putIfAbsent('k', 4), undefined],
      [map.remove('k'), 4],
      [map.get('k'), undefined],
    ];
    const check = async () => {
      const made = calls();
      expect(await Promise.all(made.map(([call]) => call))).to.eql(made.map(([, result]) => result));
    };
    await check();
    await check();
    await map.withLock('k', check);
    expect((await Promise.all([map.set('k', 1), map.size(), map.values()])).slice(1)).to.eql([1, [1]]);
  });

  it('keep the lock for the writes that its owner did not await', async () => {
    const map = mapOf();
    const writes: Promise<unknown>[] = [];
    const first = map.withLock('k', () => void writes.push(map.set('k', 1), map.set('k', 2)));
    expect((await Promise.all([first, map.withLock('k', () => map.get('k'))]))[1]).to.equal(2);
    await Promise.all(writes);
  });

  it('do so with write-behind, where a flush covers them', async () => {
    const rows = new Map();
    const map = mapOf({ mapStore: rowsStore(rows), writeBehind: { delay: '1h' } });
    const [, value] = await Promise.all([map.set('k', 1), map.get('k')]);
    await Promise.all([map.set('k', 2), map.flush()]);
    expect([value, rows.get('k')]).to.eql([1, 2]);
  });

  it("let a read pass a write that waits for another's lock, or for the store", async () => {
    let finish!: () => void;
    const answer = new Promise<void>((resolve) => (finish = resolve));
    const map = mapOf({ mapStore: { ...rowsStore(), store: (_, value) => value === 3 && answer } });
    await map.set('k', 0);
    for (const holder of [map, grid.other.getMap(map.getName())]) {
      const [before, lock] = [await map.get('k'), await holder.lock('k')];
      const writing = map.set('k', before + 1);
      expect(await map.get('k')).to.equal(before);
      await Promise.all([lock.release(), writing]);
    }
    const writing = map.set('k', 3);
    expect(await map.get('k')).to.equal(2);
    finish();
    await writing;
  });
});
