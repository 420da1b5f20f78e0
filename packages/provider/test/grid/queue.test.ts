import { getEventListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { registerType } from 'jcache';
import { eventually, failureOf } from '../../../../test/support/async.js';
import { ascending, oneMore, Parcel, range, TYPED_VALUES } from './messaging-support.js';
import { onBothEngines, uniqueName } from './support.js';

onBothEngines('A queue', (grid) => {
  let name, queue, same;
  beforeEach(() => {
    name = uniqueName();
    [queue, same] = [grid.instance.getQueue(name), grid.other.getQueue(name)];
  });

  it('is first in, first out, across instances', async () => {
    expect([queue.getName(), grid.instance.getQueue(name) === queue]).to.eql([name, true]);
    expect([await queue.isEmpty(), await queue.peek(), await queue.poll()]).to.eql([true, undefined, undefined]);
    const added = await Promise.all([queue.offer('a'), queue.addAll(new Set('bc')), queue.add('d'), queue.put('e')]);
    expect(added).to.eql([true, true, true, undefined]);
    expect([await same.size(), await same.toArray(), await same.peek()]).to.eql([5, [...'abcde'], 'a']);
    expect(await same.remainingCapacity()).to.equal(2 ** 31 - 6);
    const drained = ['z'];
    expect([await same.poll(), await same.take(), await same.drainTo(drained, 2)]).to.eql(['a', 'b', 2]);
    expect([await same.drainTo(drained, 0), await same.drainTo(drained), drained]).to.eql([0, 1, [...'zcde']]);
    expect(await queue.addAll([])).to.equal(true);
  });

  it('is emptied by clear and by destroy, and usable afterwards', async () => {
    for (const empty of ['clear', 'destroy']) {
      await queue.addAll([1, 2]);
      await queue[empty]();
      await eventually(async () => expect(await same.size()).to.equal(0));
    }
  });

  it('keeps the types of its items, as copies', async () => {
    await queue.addAll(TYPED_VALUES);
    const taken: unknown[] = [];
    await same.drainTo(taken);
    expect(taken).to.eql(TYPED_VALUES);
    expect(taken.at(-1)).to.be.instanceOf(Parcel);
    const item = { count: 1 };
    await queue.put(item);
    item.count++;
    (await queue.peek()).count++;
    expect(await queue.take()).to.eql({ count: 1 });
  });

  it('finds and removes items by structure', async () => {
    await queue.addAll([{ a: 1, b: 2 }, 1, { a: 1, b: 2 }]);
    expect([await same.contains({ b: 2, a: 1 }), await same.contains('1'), await same.remove(1n)]).to.eql([
      true,
      false,
      false,
    ]);
    expect([await same.remove({ b: 2, a: 1 }), await same.toArray()]).to.eql([true, [1, { a: 1, b: 2 }]]);
  });

  it('serves those who wait in the order that they came', async () => {
    const waits = [same.take(), same.poll('1m'), same.poll({ signal: new AbortController().signal })];
    await sleep(30);
    await queue.addAll([1, 2, 3]);
    expect(await Promise.all(waits)).to.eql([1, 2, 3]);
  });

  it('gives undefined after a timeout, and leaves what comes later', async () => {
    const start = performance.now();
    expect(await same.poll({ timeout: 50 })).to.equal(undefined);
    expect(performance.now() - start).to.be.above(45);
    await queue.put(1);
    expect(await queue.toArray()).to.eql([1]);
  });

  it('times nobody out while there is enough for all', async () => {
    await queue.addAll(range(200));
    expect(ascending(await Promise.all(range(200).map(() => same.poll(1))))).to.eql(range(200));
  });

  it("rejects with an abort's reason, and takes nothing afterwards", async () => {
    const controller = new AbortController();
    const failure = failureOf(same.take({ signal: controller.signal }));
    await sleep(30);
    controller.abort('enough');
    expect(await failure).to.equal('enough');
    expect(getEventListeners(controller.signal, 'abort')).to.eql([]);
    await queue.put(1);
    expect(await failureOf(same.poll(controller.signal))).to.equal('enough');
    expect(await failureOf(same.put(2, { signal: controller.signal }))).to.equal('enough');
    expect(await queue.toArray()).to.eql([1]);
  });

  it('neither loses nor repeats an item while aborts and timeouts race with it', async () => {
    const taken: number[] = [];
    let misses = 0;
    const consume = async (from, index) => {
      for (let round = index; taken.length < 100; round++) {
        const wait = round % 2 ? { timeout: round % 3 } : { signal: AbortSignal.timeout(round % 3) };
        const item = await from.poll(wait).catch((error) => void expect(error.name).to.equal('TimeoutError'));
        if (item === undefined) misses++;
        else taken.push(item);
        await sleep(0);
      }
    };
    const consumers = [queue, same, queue, same].map(consume);
    for (const item of range(100)) await queue.put(item).then(() => item % 3 || sleep(2));
    await Promise.all(consumers);
    expect([ascending(taken), await queue.size()]).to.eql([range(100), 0]);
    expect(misses).to.be.above(0);
  });

  it('tells listeners of its changes, until they are removed', async () => {
    const [events, later]: string[][] = [[], []];
    const id = await same.addItemListener({
      itemAdded: (event) => events.push(`+${event.item} ${event.name}`),
      itemRemoved: ({ item }) => events.push(`-${item}`),
    });
    await queue.put(1n);
    await queue.take();
    await eventually(() => expect(events).to.eql([`+1 ${name}`, '-1']));
    expect([await same.removeItemListener(id), await same.removeItemListener(id)]).to.eql([true, false]);
    await same.addItemListener({ itemAdded: ({ item }) => later.push(item) });
    await queue.put(2);
    await eventually(() => expect([later, events.length]).to.eql([[2], 2]));
  });

  it('ends the waits of an instance that is shut down, and no others', async () => {
    const leaver = await oneMore(grid);
    const own = leaver.getQueue(name);
    await own.size();
    const [failure, wait] = [failureOf(own.take()), same.take()];
    await leaver.shutdown();
    await queue.put(1);
    expect([(await failure).code, await wait]).to.eql(['JCACHE_CLOSED', 1]);
    for (const use of [() => own.offer(1), () => own.poll(), () => leaver.getQueue(name)]) {
      expect((await failureOf(use)).code).to.equal('JCACHE_CLOSED');
    }
  });

  it('refuses bad input, and changes nothing', async () => {
    await queue.put(1);
    const cases: [() => unknown, string][] = [
      [() => grid.instance.getQueue(''), 'JCACHE_BAD_OPTION'],
      [() => queue.offer(null), 'JCACHE_NULL_ARGUMENT'],
      [() => queue.addAll([2, () => 3]), 'JCACHE_UNSTORABLE_VALUE'],
      [() => queue.addAll('ab'), 'JCACHE_BAD_OPTION'],
      [() => queue.poll(-1), 'JCACHE_BAD_DURATION'],
      [() => queue.poll({ timout: 1 }), 'JCACHE_UNKNOWN_OPTION'],
      [() => queue.take({ timeout: 1 }), 'JCACHE_UNKNOWN_OPTION'],
      [() => queue.take({ signal: true }), 'JCACHE_BAD_OPTION'],
      [() => queue.drainTo(Object.freeze([])), 'JCACHE_BAD_OPTION'],
      [() => queue.drainTo([], 0.5), 'JCACHE_BAD_OPTION'],
      [() => queue.addItemListener({ added() {} }), 'JCACHE_BAD_OPTION'],
    ];
    for (const [use, code] of cases) expect((await failureOf(use)).code, String(use)).to.equal(code);
    expect(await queue.toArray()).to.eql([1]);
  });

  it('puts back an item that cannot be restored', async () => {
    let isKnown = false;
    class Fragile {}
    registerType(Fragile, {
      name: uniqueName(),
      serialize: () => 0,
      deserialize: () => (isKnown ? new Fragile() : JSON.parse('not yet')),
    });
    await queue.addAll([new Fragile(), 'next']);
    expect((await failureOf(same.take())).code).to.equal('JCACHE_UNDECODABLE_VALUE');
    isKnown = true;
    expect([await same.take(), await same.take()]).to.eql(['next', new Fragile()]);
  });
});
