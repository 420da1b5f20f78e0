import { expect } from 'chai';
import { eventually } from '../../../../../test/support/async.js';
import type { SharedEngine } from '../../../src/stores/engine.js';
import type { SharedStore } from '../../../src/stores/store.js';
import { range } from '../fixture.js';
import { uniqueName } from '../rules.js';
import { eventsOf, idsOf, section, tagged, valueOf, write } from '../store-fixture.js';

const LONG = { lease: 120_000 };

/** Changes that apply to an absent key `k`, and so end its claim. */
const CHANGES: Record<string, (store: SharedStore) => unknown> = {
  put: (store) => store.put('k', write('new')),
  putIf: (store) => store.putIf('k', undefined, write('new')),
  putAll: (store) => store.putAll([['k', write('new')]]),
  remove: (store) => store.remove('k'),
  removeIf: (store) => store.removeIf('k', undefined),
  removeAll: (store) => store.removeAll(['k']),
  removeTagged: (store) => store.removeTagged(['other', 'tag']),
  clear: (store) => store.clear(),
};

async function watching(store: SharedStore) {
  const heard: unknown[] = [];
  const stop = await store.watch({
    onKey: (id) => heard.push(id),
    onAll: () => heard.push('all'),
    onGap: () => heard.push('gap'),
    onResume() {},
  });
  const hears = (...any: unknown[]) =>
    eventually(() => {
      expect(heard).to.include.oneOf(any);
      heard.length = 0;
    });
  return { heard, stop, hears };
}

export const coordination = section('claims, locks and invalidation', (rule) => {
  rule('CLAIM-1', 'one process holds a claim, until it commits or releases', async ({ store, twin }) => {
    const claims = await Promise.all(range(10).map((index) => [store, twin][index % 2].claim('k', LONG)));
    const [claim, ...others] = claims.filter(Boolean);
    expect(others).to.eql([]);
    expect([await twin.get('k'), await twin.has('k'), await twin.size(), await idsOf(twin)]).to.eql([
      undefined,
      false,
      0,
      [],
    ]);
    expect(await twin.claim('another', LONG)).to.be.an('object');
    expect(await claim!.extend()).to.equal(true);
    await claim!.release();
    expect([await claim!.extend(), await claim!.commit(write('late'))]).to.eql([false, false]);

    const next = await twin.claim('k', LONG);
    expect([await next!.commit(write('loaded')), await next!.commit(write('twice'))]).to.eql([true, false]);
    expect(await valueOf(store, 'k')).to.equal('loaded');
    expect(await store.claim('k', LONG)).to.be.an('object');
    expect(await valueOf(twin, 'k')).to.equal('loaded');
  });

  for (const [name, change] of Object.entries(CHANGES)) {
    rule('CLAIM-2', `${name} ends a claim`, async ({ store, twin }) => {
      const claim = await store.claim('k', { ...LONG, tags: ['tag'] });
      await change(twin);
      const next = await twin.claim('k', LONG);
      expect([await claim!.extend(), await claim!.commit(write('stale'))]).to.eql([false, false]);
      expect(await valueOf(twin, 'k')).to.equal(name.startsWith('put') ? 'new' : undefined);
      await claim!.release();
      expect(await next!.commit(write('fresh'))).to.equal(true);
    });
  }

  rule('CLAIM-3', 'reads, refused writes and changes elsewhere leave a claim standing', async (fixture) => {
    const { store, twin } = fixture;
    await store.put('k', write('old'));
    const claim = await store.claim('k', { ...LONG, tags: ['tag'] });
    await twin.get('k', { renew: LONG.lease });
    await twin.putIf('k', undefined, write('refused'));
    await twin.removeIf('k', undefined);
    await twin.remove('another');
    await twin.removeTagged(['other']);
    await fixture.open().clear();
    expect([await claim!.commit(write('loaded')), await valueOf(twin, 'k')]).to.eql([true, 'loaded']);
  });

  rule('CLAIM-4', 'a stolen claim can neither store nor end its successor', async ({ store, twin }) => {
    const victim = await store.claim('k', LONG);
    const thief = await twin.claim('k', { ...LONG, steal: true });
    expect(await victim!.commit(write('stale'))).to.equal(false);
    await victim!.release();
    expect(await store.claim('k', LONG)).to.equal(undefined);
    expect([await thief!.commit(write('fresh')), await valueOf(store, 'k')]).to.eql([true, 'fresh']);
  });

  rule.timed('CLAIM-5', 'a claim lapses unless it is extended', async ({ store, twin }, { units, pass }) => {
    const [lapsed, extended] = await Promise.all(
      ['lapsed', 'extended'].map((id) => store.claim(id, { lease: units(3) })),
    );
    await pass(2);
    expect(await extended!.extend()).to.equal(true);
    await pass(2);
    expect(await twin.claim('extended', LONG)).to.equal(undefined);
    expect(await twin.claim('lapsed', LONG)).to.be.an('object');
    expect([await lapsed!.commit(write(1)), await extended!.commit(write(1))]).to.eql([false, true]);
  });

  rule.timed('CLAIM-6', 'a commit is a write like any other', async ({ store, twin }, { units, pass }) => {
    const heard = await eventsOf(twin);
    await (await store.claim('released', LONG))!.release();
    await (await store.claim('brief', LONG))!.commit(write(1, { onCreate: units(1) }));
    await (await store.claim('tagged', LONG))!.commit(tagged(2, 'tag'));
    await eventually(() =>
      expect(heard.lines.filter((line) => !/^EXP/.test(line))).to.have.members([
        'CREATED brief >1',
        'CREATED tagged >2',
      ]),
    );
    await pass(2);
    expect([await idsOf(twin), await twin.removeTagged(['tag'])]).to.eql([['tagged'], 1]);
  });

  rule('LOCK-1', 'a lock excludes other holders, in this process too, and nothing else', async ({ store, twin }) => {
    const locks = await Promise.all(range(10).map((index) => [store, twin][index % 2].tryLock('k', LONG.lease)));
    const [lock, ...others] = locks.filter(Boolean);
    expect(others).to.eql([]);
    expect([await twin.size(), await idsOf(twin)]).to.eql([0, []]);
    await (await twin.tryLock('another', LONG.lease))!.release();
    expect(await (await twin.claim('k', LONG))!.commit(write(1))).to.equal(true);
    for (const change of Object.values(CHANGES)) await change(twin);
    expect([await twin.tryLock('k', LONG.lease), await lock!.extend()]).to.eql([undefined, true]);
    await lock!.release();
    expect(await lock!.extend()).to.equal(false);
    await (await twin.tryLock('k', LONG.lease))!.release();
  });

  rule.timed('LOCK-2', 'a lock lapses unless it is extended', async ({ store, twin }, { units, pass }) => {
    const [lapsed, extended] = await Promise.all(['lapsed', 'extended'].map((id) => store.tryLock(id, units(3))));
    await pass(2);
    expect(await extended!.extend()).to.equal(true);
    await pass(2);
    expect(await twin.tryLock('extended', LONG.lease)).to.equal(undefined);
    const successor = await twin.tryLock('lapsed', LONG.lease);
    expect(await lapsed!.extend()).to.equal(false);
    await lapsed!.release();
    expect([await store.tryLock('lapsed', LONG.lease), await successor!.extend()]).to.eql([undefined, true]);
  });

  rule('WATCH-1', 'a watcher hears of each write and removal, by any process', async ({ store, twin }) => {
    const { hears } = await watching(store);
    for (const changer of [twin, store]) {
      for (const [name, change] of Object.entries(CHANGES)) {
        await changer.remove('k');
        const { hears: hearsOfK, stop } = await watching(store);
        if (!name.startsWith('put')) {
          await changer.put('k', tagged('old', 'tag'));
          await hearsOfK('k');
        }
        await (name === 'removeIf' ? changer.removeIf('k', await changer.get('k')) : change(changer));
        await hearsOfK('k', 'all');
        await stop();
      }
    }
    await (await twin.claim(7, LONG))!.commit(write(1));
    await hears(7);
  });

  rule('WATCH-2', 'a watcher that stopped hears no more', async ({ store, twin }) => {
    const [leaving, staying] = [await watching(store), await watching(store)];
    await leaving.stop();
    await twin.put('k', write(1));
    await staying.hears('k');
    expect(leaving.heard).to.eql([]);
  });

  rule('SHARED-1', 'the engine answers a ping, and removes by tag from caches it has not opened', async (fixture) => {
    const [peer, tag] = [fixture.peer as SharedEngine, uniqueName()];
    await peer.ping();
    const store = fixture.open();
    await store.putAll([
      ['tagged', tagged(1, tag)],
      ['plain', write(1)],
    ]);
    const claim = await store.claim('loading', { ...LONG, tags: [tag] });
    await peer.removeTagged([tag]);
    expect([await claim!.commit(write(1)), await idsOf(store)]).to.eql([false, ['plain']]);
  });
});
