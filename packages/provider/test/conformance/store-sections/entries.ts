import { expect } from 'chai';
import { encodeKey } from '../../../src/values/keys.js';
import { range } from '../fixture.js';
import { idsOf, section, tagged, valueOf, write } from '../store-fixture.js';

export const entries = section('entries', (rule) => {
  rule('ENTRY-1', 'put and remove say what they replaced', async ({ store, twin }) => {
    expect([await store.get('k'), await store.has('k'), await store.size()]).to.eql([undefined, false, 0]);
    const created = await store.put('k', write(1), true);
    expect([created.existed, created.previous]).to.eql([false, undefined]);
    expect(await twin.get('k')).to.include({ id: 'k', value: 1 });
    expect((await twin.put('k', write(2))).existed).to.equal(true);
    expect((await store.put('k', write(3), true)).previous).to.include({ id: 'k', value: 2 });
    expect([await twin.has('k'), await twin.size()]).to.eql([true, 1]);

    const removed = await twin.remove('k', true);
    expect([removed.existed, removed.previous?.value]).to.eql([true, 3]);
    const again = await store.remove('k', true);
    expect([again.existed, again.previous, await store.size()]).to.eql([false, undefined, 0]);
  });

  rule('ENTRY-2', 'values keep their types, nullish and falsy ones too', async ({ store, twin }) => {
    const values = [
      null,
      undefined,
      0,
      -0,
      NaN,
      1.5,
      '',
      'null',
      '1',
      '{"a":1}',
      '\ud800',
      false,
      1n,
      [],
      { a: [1, 'b'] },
    ];
    values.push(...([new Date(5), new Map([[1, new Set([2])]]), Uint8Array.of(0, 255)] as any[]));
    for (const [id, value] of values.entries()) {
      await store.put(id, write(value));
      const found = await twin.get(id);
      expect([found?.id, found?.value, await twin.has(id)]).to.eql([id, value, true]);
      expect(await twin.putIf(id, undefined, write('other'))).to.equal(false);
      expect(await twin.putIf(id, found, write(value))).to.equal(true);
    }
    expect(await store.size()).to.equal(values.length);
    const found = await store.getAll([...values.keys()]);
    expect(found.sort((a, b) => Number(a.id) - Number(b.id)).map(({ value }) => value)).to.eql(values);
  });

  rule('ENTRY-3', 'different ids are different entries, and come back as they were', async ({ store, twin }) => {
    const texts = ['', '1', '1.5', 'true', '~', '*', 'a:b', '{a}', 'a b\r\n', 'ü😀', '\ud800', '\ud801', '__proto__'];
    const ids = [...texts, 0, 1, -1, 1.5, 2 ** 53, 1e21, NaN, Infinity, true, 1n, [1], { a: 1 }].map(encodeKey);
    for (const [index, id] of ids.entries()) await store.put(id, write(index));
    for (const [index, id] of ids.entries()) expect(await valueOf(twin, id), String(id)).to.equal(index);
    expect(await idsOf(twin)).to.have.deep.members(ids);
  });

  rule('ENTRY-4', 'putIf writes only over what was expected', async ({ store, twin }) => {
    expect(await store.putIf('k', undefined, write(1))).to.equal(true);
    expect(await twin.putIf('k', undefined, write(2))).to.equal(false);
    const first = await store.get('k');
    expect(await store.putIf('k', first, write(3))).to.equal(true);
    expect(await store.putIf('k', first, write(4))).to.equal(false);
    const [second] = await store.getAll(['k']);
    expect(second.value).to.equal(3);
    await twin.remove('k');
    expect([await store.putIf('k', second, write(5)), await store.has('k')]).to.eql([false, false]);
  });

  rule('ENTRY-5', 'removeIf removes only what was expected', async ({ store, twin }) => {
    expect(await store.removeIf('k', undefined)).to.equal(true);
    await store.put('k', write(1));
    const first = await store.get('k');
    expect(await store.removeIf('k', undefined)).to.equal(false);
    await twin.put('k', write(2));
    expect([await store.removeIf('k', first), await valueOf(store, 'k')]).to.eql([false, 2]);
    const second = await store.get('k');
    expect([await store.removeIf('k', second), await store.removeIf('k', second)]).to.eql([true, false]);
  });

  rule('ENTRY-6', 'of racing conditional writes, one wins', async ({ store, twin }) => {
    for (const round of range(2)) {
      const expected = [await store.get('k'), await twin.get('k')];
      const attempt = (index: number) =>
        [store, twin][index % 2].putIf('k', expected[index % 2], write([round, index]));
      const wins = await Promise.all(range(20).map(attempt));
      expect(wins.filter(Boolean)).to.have.length(1);
      expect(await valueOf(store, 'k')).to.eql([round, wins.indexOf(true)]);
    }
  });

  rule('ENTRY-7', 'bulk methods take any number of ids', async ({ store, twin }) => {
    await store.putAll([]);
    expect([await store.getAll([]), await store.removeAll([]), await store.removeTagged([])]).to.eql([[], 0, 0]);
    const ids = range(2500);
    await store.putAll(ids.map((id) => [id, write(id * 2)]));
    const found = await twin.getAll([...ids, 'absent']);
    expect(found.filter(({ id, value }) => value === Number(id) * 2))
      .to.have.length(2500)
      .and.length(found.length);
    expect([await twin.size(), await idsOf(twin)]).to.eql([2500, ids.toSorted()]);
    expect(await twin.removeAll([...ids.slice(1), 'absent'])).to.equal(2499);
    expect(await idsOf(store)).to.eql([0]);
  });

  rule('ENTRY-8', 'clear empties this store and no other, whatever its name', async (fixture) => {
    const base = fixture.spec().name;
    const stores = ['*', '', ':k', 'x'].map((suffix) => fixture.open(fixture.spec({}, base + suffix)));
    for (const store of stores) await store.put('k', tagged(1, 'tag'));
    for (const [index, store] of stores.entries()) {
      expect([await idsOf(store), await store.size()], `store ${index}`).to.eql([['k'], 1]);
      await store.clear();
      expect([await store.has('k'), await store.size(), await store.removeTagged(['tag'])]).to.eql([false, 0, 0]);
    }
  });

  rule('TAG-1', 'removeTagged removes the entries of this store with any of the tags', async (fixture) => {
    const { store, twin } = fixture;
    const other = fixture.open();
    await other.put('a', tagged(1, 'x'));
    await store.put('a', tagged(1, 'x'));
    await store.putIf('b', undefined, tagged(2, 'x', 'y'));
    await store.putAll([
      ['c', tagged(3, 'y', 'z')],
      ['d', tagged(4, 'x*', 'z')],
      ['e', write(5)],
    ]);
    expect(await twin.removeTagged(['*', 'unknown'])).to.equal(0);
    expect(await twin.removeTagged(['x', 'y'])).to.equal(3);
    expect([await idsOf(store), await idsOf(other)]).to.eql([['d', 'e'], ['a']]);
  });

  rule('TAG-2', "a write replaces the entry's tags, and a removal forgets them", async ({ store, twin }) => {
    for (const id of ['retagged', 'untagged', 'removed']) await store.put(id, tagged(1, 'old'));
    await twin.put('retagged', tagged(1, 'new'));
    await twin.put('untagged', write(1));
    await twin.remove('removed');
    await twin.put('removed', write(1));
    expect([await store.removeTagged(['old']), await store.removeTagged(['new'])]).to.eql([0, 1]);
    expect(await idsOf(store)).to.eql(['removed', 'untagged']);
  });
});
