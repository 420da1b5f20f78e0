import { expect } from 'chai';
import { eventually } from '../../../../../test/support/async.js';
import { range } from '../fixture.js';
import { eventsOf, section, tagged, write } from '../store-fixture.js';

export const events = section('events', (rule) => {
  rule('EVENT-1', 'each change by any process is reported once, in order', async ({ store, twin }) => {
    const subscriptions = [await eventsOf(store), await eventsOf(twin)];
    await store.put('k', write(1));
    await twin.putIf('k', await twin.get('k'), write(null));
    await store.putAll([['k', write(3)]]);
    await twin.remove('k');
    await store.putIf('k', undefined, write(4));
    await store.removeIf('k', await store.get('k'));
    await twin.putAll([['k', write(5)]]);
    await store.removeAll(['k']);
    const lines = ['CREATED k >1', 'UPDATED k 1>null', 'UPDATED k null>3', 'REMOVED k 3>'];
    lines.push('CREATED k >4', 'REMOVED k 4>', 'CREATED k >5', 'REMOVED k 5>');
    for (const subscription of subscriptions) await subscription.inOrder(...lines);
  });

  rule('EVENT-2', 'what changes nothing, a renewal and a clear are not reported', async (fixture) => {
    const { store, twin } = fixture;
    const heard = await eventsOf(twin);
    await fixture.open().put('k', write('in another store'));
    await store.remove('k');
    await store.removeIf('k', undefined);
    await store.put('k', write(0, { onCreate: 0 }));
    await store.put('k', write(1));
    await store.putIf('k', undefined, write(2));
    await store.get('k', { renew: 3_600_000 });
    await store.clear();
    await store.put('k', write(3));
    await heard.inOrder('CREATED k >1', 'CREATED k >3');
  });

  rule('EVENT-3', 'an update with a lifetime of zero is reported', async ({ store, twin }) => {
    const heard = await eventsOf(twin);
    await store.put('k', write(1));
    await store.put('k', write(2, { onUpdate: 0 }));
    await store.put('k', write(3));
    const changes = () => heard.lines.filter((line) => !line.startsWith('EXPIRED'));
    await eventually(() => expect(changes()).to.eql(['CREATED k >1', 'UPDATED k 1>2', 'CREATED k >3']));
  });

  rule('EVENT-4', 'a removal by tag is reported', async ({ store, twin }) => {
    await store.put('k', tagged(1, 'tag'));
    const heard = await eventsOf(twin);
    await store.removeTagged(['tag']);
    await heard.inOrder('REMOVED k 1>');
  });

  rule.timed('EVENT-5', 'an expiry is reported once, with the value', async ({ store, twin }, { units, pass }) => {
    const heard = await eventsOf(twin);
    await store.putAll(range(3).map((id) => [id, write(id, { onCreate: units(1) })]));
    await pass(2);
    for (const reader of [store, twin]) for (const id of range(3)) await reader.get(id);
    await heard.inAnyOrder(...range(3).flatMap((id) => [`CREATED ${id} >${id}`, `EXPIRED ${id} ${id}>`]));
  });

  rule('EVENT-6', 'unsubscribing ends that subscription only', async ({ store, twin }) => {
    const [leaving, staying] = [await eventsOf(twin), await eventsOf(twin)];
    await leaving.unsubscribe();
    await store.put('k', write(1));
    await staying.inOrder('CREATED k >1');
    expect(leaving.lines).to.eql([]);
  });
});
