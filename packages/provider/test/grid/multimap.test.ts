import { expect } from 'chai';
import { eventually, failureOf } from '../../../../test/support/async.js';
import { Parcel, TYPED_VALUES } from './messaging-support.js';
import { onBothEngines, uniqueName } from './support.js';

onBothEngines('A multimap', (grid) => {
  let name, map, same;
  beforeEach(() => {
    name = uniqueName();
    [map, same] = [grid.instance.getMultiMap(name), grid.other.getMultiMap(name)];
  });

  it('holds a set of values for each key', async () => {
    const puts = [map.put('a', 1), map.put('a', 2), map.put('a', 1), map.put('b', 1), map.valueCount('a')];
    expect(await Promise.all(puts)).to.eql([true, true, false, true, 2]);
    expect([await same.size(), await same.get('none'), await same.valueCount('none')]).to.eql([3, [], 0]);
    expect(await same.get('a')).to.have.members([1, 2]);
    expect(await same.keySet()).to.have.members(['a', 'b']);
    expect((await same.values()).sort()).to.eql([1, 1, 2]);
    expect((await same.entrySet()).map(String).sort()).to.eql(['a,1', 'a,2', 'b,1']);
    expect([await same.containsValue(2), await same.containsValue('2')]).to.eql([true, false]);
    expect([await same.containsEntry('a', 2), await same.containsEntry('b', 2)]).to.eql([true, false]);
  });

  it('drops a key with its last value', async () => {
    await Promise.all([map.put('a', 1), map.put('a', 2), map.put('b', 1)]);
    expect([await same.remove('b', 2), await same.containsKey('b')]).to.eql([false, true]);
    expect([await same.remove('b', 1), await same.containsKey('b'), await same.keySet()]).to.eql([true, false, ['a']]);
    expect(await same.removeAll('a')).to.have.members([1, 2]);
    expect([await same.removeAll('a'), await same.size()]).to.eql([[], 0]);
    for (const empty of ['clear', 'destroy']) {
      await map.put('a', 1);
      await map[empty]();
      await eventually(async () => expect(await same.keySet()).to.eql([]));
    }
  });

  it('keeps the types of keys and values', async () => {
    for (const value of TYPED_VALUES) await map.put(value, value);
    for (const value of TYPED_VALUES) expect(await same.get(value)).to.eql([value]);
    expect(await same.keySet()).to.have.deep.members(TYPED_VALUES);
    expect((await same.get(TYPED_VALUES.at(-1)))[0]).to.be.instanceOf(Parcel);
  });

  it('compares keys and values whatever the order of their fields, and leaves them as they were', async () => {
    const value = { b: [{ y: 1, x: new Date(1) }], a: new Map([[1, { q: 1, p: 2 }]]) };
    const twin = { a: new Map([[1, { p: 2, q: 1 }]]), b: [{ x: new Date(1), y: 1 }] };
    expect([await map.put({ i: 1, j: 2 }, value), await same.put({ j: 2, i: 1 }, twin)]).to.eql([true, false]);
    expect([await same.containsValue(twin), await same.remove({ j: 2, i: 1 }, twin)]).to.eql([true, true]);
    expect(Object.keys(value)).to.eql(['b', 'a']);
  });

  it('tells listeners of its changes', async () => {
    const events: unknown[] = [];
    const record = (type) => (event) => events.push({ type, ...event });
    const id = await same.addEntryListener({
      added: record('+'),
      removed: record('-'),
      mapCleared: record('0'),
    });
    await map.put(1n, 'a');
    await map.put(1n, 'a');
    await map.remove(1n, 'a');
    await map.put(1n, 'b');
    await map.removeAll(1n);
    await map.put(1n, 'c');
    const expected = ['+a', '-a', '+b', '-b', '+c'].map(([type, value]) => ({ type, name, key: 1n, value }));
    await eventually(() => expect(events).to.eql(expected));
    await map.clear();
    await eventually(() => expect(events).to.eql([...expected, { type: '0', name }]));
    expect([await same.removeEntryListener(id), await same.removeEntryListener(id)]).to.eql([true, false]);
  });

  it('refuses bad input', async () => {
    for (const use of [map.put(null, 1), map.put(1, undefined), map.get(undefined), map.remove(1)].map(failureOf)) {
      expect((await use).code).to.equal('JCACHE_NULL_ARGUMENT');
    }
    expect((await failureOf(map.put(1, { run() {} }))).code).to.equal('JCACHE_UNSTORABLE_VALUE');
    expect(await map.size()).to.equal(0);
  });
});
