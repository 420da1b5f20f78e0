import { expect } from 'chai';
import { idsOf, section, valueOf, write } from '../store-fixture.js';

const STALE = { stale: true };

export const lifetimes = section('lifetimes', (rule) => {
  rule.timed(
    'LIFE-1',
    'every kind of write sets the lifetime of a new entry',
    async ({ store, twin }, { units, pass }) => {
      const brief = write(1, { onCreate: units(2) + 0.5, onUpdate: Infinity });
      await store.put('put', brief);
      await store.putIf('putIf', undefined, brief);
      await store.putAll([
        ['putAll', brief],
        ['eternal', write(1)],
      ]);
      await pass(1);
      expect(await idsOf(twin)).to.eql(['eternal', 'put', 'putAll', 'putIf']);
      await pass(2);
      expect(await idsOf(twin)).to.eql(['eternal']);
    },
  );

  rule.timed('LIFE-2', 'an expired entry is absent for every method', async ({ store }, { units, pass }) => {
    await store.putAll([...'abcdefghij'].map((id) => [id, write(1, { onCreate: units(2) })]));
    const [forPut, forRemove] = [await store.get('a'), await store.get('b')];
    await pass(3);
    expect([await store.putIf('a', forPut, write(2)), await store.removeIf('b', forRemove)]).to.eql([false, false]);
    expect([await store.get('c', STALE), await store.has('d'), await store.getAll(['e'])]).to.eql([
      undefined,
      false,
      [],
    ]);
    expect([(await store.remove('f')).existed, await store.removeAll(['g'])]).to.eql([false, 0]);
    await store.renew('h', Infinity);
    expect([(await store.put('i', write(2))).existed, await store.putIf('j', undefined, write(2))]).to.eql([
      false,
      true,
    ]);
    expect(await idsOf(store)).to.eql(['i', 'j']);
  });

  rule.timed('LIFE-3', 'an expired entry does not count in size', async ({ store }, { units, pass }) => {
    await store.putAll([
      ['brief', write(1, { onCreate: units(1) })],
      ['eternal', write(1)],
    ]);
    await pass(2);
    expect(await store.size()).to.equal(1);
  });

  rule.timed('LIFE-4', 'an update keeps or replaces the deadline', async ({ store, twin }, { units, pass }) => {
    const updates = { kept: undefined, lifted: Infinity, renewed: units(3) };
    await store.putAll(Object.keys(updates).map((id) => [id, write(1, { onCreate: units(3) })]));
    await store.put('shortened', write(1));
    await pass(2);
    for (const [id, onUpdate] of Object.entries({ ...updates, shortened: units(1) })) {
      await twin.put(id, write(2, { onUpdate }));
    }
    await pass(2);
    expect(await idsOf(store)).to.eql(['lifted', 'renewed']);
    await pass(2);
    expect(await idsOf(store)).to.eql(['lifted']);
  });

  rule('LIFE-5', 'a lifetime of zero leaves no entry', async ({ store }) => {
    await store.put('created', write(1, { onCreate: 0 }));
    await store.putAll([['bulk', write(1, { onCreate: 0 })]]);
    for (const id of ['updated', 'read', 'renewed', 'kept']) await store.put(id, write(1));
    expect((await store.put('updated', write(2, { onUpdate: 0 }), true)).previous?.value).to.equal(1);
    expect((await store.get('read', { renew: 0 }))?.value).to.equal(1);
    await store.renew('renewed', 0);
    await store.put('kept', write(2, { onCreate: 0 }));
    expect([await idsOf(store), await valueOf(store, 'kept')]).to.eql([['kept'], 2]);
  });

  rule.timed('LIFE-6', 'only a read that asks for it renews', async ({ store, twin }, { units, pass }) => {
    const ids = ['get', 'getAll', 'lifted', 'plain', 'renew'];
    await store.putAll(ids.map((id) => [id, write(1, { onCreate: units(3) })]));
    await pass(2);
    await twin.get('get', { renew: units(3) });
    await twin.getAll(['getAll', 'absent'], { renew: units(3) });
    await twin.renew('renew', units(3));
    await twin.renew('lifted', Infinity);
    await Promise.all([twin.get('plain'), twin.getAll(['plain']), twin.has('plain'), idsOf(twin)]);
    await pass(2);
    expect(await idsOf(store)).to.eql(['get', 'getAll', 'lifted', 'renew']);
    await pass(2);
    expect(await idsOf(store)).to.eql(['lifted']);
  });

  rule.timed(
    'LIFE-7',
    'no renewal passes the limit, which a write replaces',
    async ({ store, twin }, { units, pass }) => {
      const limited = write(1, { onCreate: units(3), onUpdate: units(3), limit: units(5) });
      await store.putAll(['limited', 'rewritten', 'unlimited'].map((id) => [id, limited]));
      await store.put('unlimited', write(2, { onUpdate: units(3) }));
      await pass(2);
      await store.put('rewritten', limited);
      await twin.getAll(['limited', 'rewritten', 'unlimited'], { renew: units(100) });
      await pass(2);
      expect(await idsOf(store)).to.eql(['limited', 'rewritten', 'unlimited']);
      await pass(2);
      expect(await idsOf(store)).to.eql(['rewritten', 'unlimited']);
    },
  );

  rule.timed('LIFE-8', 'remaining never overstates', async ({ store, twin }, { units, pass }) => {
    await store.putAll([
      ['brief', write(1, { onCreate: units(5), grace: units(9) })],
      ['eternal', write(1)],
    ]);
    await pass(1);
    // A millisecond or two is what clocks and timers round by.
    expect((await twin.get('brief', { remaining: true }))!.remaining).to.be.within(units(2), units(4) + 2);
    expect((await twin.getAll(['eternal'], { remaining: true }))[0].remaining).to.be.above(units(100));
  });

  rule.timed(
    'GRACE-1',
    'in its grace period an entry is found by a stale read only',
    async ({ store, twin }, { units, pass }) => {
      await store.put('k', write(1, { onCreate: units(2), grace: units(3) }));
      const live = await twin.get('k', STALE);
      expect([live?.value, live?.staleFor]).to.eql([1, undefined]);
      await pass(3);
      expect([await twin.get('k', { renew: Infinity }), await twin.has('k')]).to.eql([undefined, false]);
      expect([await twin.getAll(['k']), await idsOf(twin)]).to.eql([[], []]);
      const stale = await twin.get('k', { ...STALE, renew: Infinity });
      expect(stale?.value).to.equal(1);
      expect(stale?.staleFor).to.be.within(units(0.5), units(2));
      await pass(3);
      expect(await twin.get('k', STALE)).to.equal(undefined);
    },
  );

  rule.timed(
    'GRACE-2',
    'writes take such an entry as absent, and removals drop it',
    async ({ store, twin }, { units, pass }) => {
      const ids = ['put', 'putIf', 'remove', 'removeIf', 'removeAll', 'clear'];
      await store.putAll(ids.map((id) => [id, write(1, { onCreate: units(1), grace: units(100) })]));
      await pass(2);
      const replaced = await twin.put('put', write(2), true);
      expect([replaced.existed, replaced.previous]).to.eql([false, undefined]);
      expect([await twin.putIf('putIf', undefined, write(2)), await twin.removeIf('removeIf', undefined)]).to.eql([
        true,
        true,
      ]);
      expect([(await twin.remove('remove')).existed, await twin.removeAll(['removeAll'])]).to.eql([false, 0]);
      const staleValues = () => Promise.all(ids.map(async (id) => (await store.get(id, STALE))?.value));
      expect(await staleValues()).to.eql([2, 2, undefined, undefined, undefined, 1]);
      await twin.clear();
      expect(await staleValues()).to.eql(ids.map(() => undefined));
    },
  );

  rule.timed(
    'GRACE-3',
    'a write replaces the grace period, and a renewal keeps it',
    async ({ store }, { units, pass }) => {
      await store.putAll(
        ['rewritten', 'renewed'].map((id) => [id, write(1, { onCreate: units(2), grace: units(100) })]),
      );
      await store.put('rewritten', write(2));
      await store.renew('renewed', units(1));
      await pass(3);
      expect([await store.get('rewritten', STALE), await store.has('renewed')]).to.eql([undefined, false]);
      expect((await store.get('renewed', STALE))?.value).to.equal(1);
    },
  );

  rule.timed('GRACE-4', 'an entry in its grace period does not count in size', async ({ store }, { units, pass }) => {
    await store.put('k', write(1, { onCreate: units(1), grace: units(100) }));
    await pass(2);
    expect(await store.size()).to.equal(0);
  });

  rule.timed(
    'TAG-3',
    'tags last as long as their entry, renewed or in grace',
    async ({ store, twin }, { units, pass }) => {
      await store.put('renewed', write(1, { onCreate: units(2) }, ['tag']));
      await store.put('stale', write(1, { onCreate: units(1), grace: units(100) }, ['tag']));
      await store.put('reborn', write(1, { onCreate: units(1) }, ['tag']));
      await store.renew('renewed', units(100));
      await pass(3);
      await store.put('reborn', write(2));
      expect(await twin.removeTagged(['tag'])).to.equal(1);
      expect([await idsOf(store), await store.get('stale', STALE)]).to.eql([['reborn'], undefined]);
    },
  );
});
