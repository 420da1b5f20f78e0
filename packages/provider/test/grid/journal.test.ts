import { expect } from 'chai';
import { Hazelcast } from 'jcache';
import { eventually, failureOf } from '../../../../test/support/async.js';
import { requireJava, startCluster } from '../../../../test/support/hazelcast.js';
import { clientInstance } from '../hazelcast/support.js';
import { gridMap } from '../../src/grid/map/get-map.js';

const PARTITIONS = 7;
const KEPT = 10;

for (const remote of [false, true]) {
  describe(`the event journal ${remote ? 'on a cluster' : 'in process'}`, () => {
    let cluster;
    let instance;
    before(async function () {
      if (!remote) {
        const journal = (capacity) => ({ eventJournal: { enabled: true, capacity } });
        instance = await Hazelcast.newHazelcastInstance({ maps: { 'log*': journal(10_000), short: journal(KEPT) } });
        return;
      }
      requireJava(this);
      const map = (name, capacity) =>
        `<map name="${name}"><event-journal enabled="true"><capacity>${capacity}</capacity></event-journal></map>`;
      cluster = await startCluster({
        xml: map('log*', 10_000) + map('short', KEPT * PARTITIONS),
        properties: { 'hazelcast.partition.count': PARTITIONS },
      });
      instance = await clientInstance(cluster);
    });
    after(async () => {
      await instance?.shutdown();
      await cluster?.stop();
    });

    it('gives the changes of a key in order, from any sequence', async () => {
      const map = instance.getMap('log1');
      await map.set('k', { at: new Date(1) }, '1h');
      await map.set('k', 2);
      await map.delete('k');
      await map.set('k', 3);
      await map.evict('k');
      const { events, next, lost } = await map.readFromEventJournal();
      expect(
        events.map(({ sequence, type, key, value, oldValue }) => [sequence, type, key, value, oldValue]),
      ).to.deep.equal([
        [0, 'added', 'k', { at: new Date(1) }, undefined],
        [1, 'updated', 'k', 2, { at: new Date(1) }],
        [2, 'removed', 'k', undefined, 2],
        [3, 'added', 'k', 3, undefined],
        [4, 'evicted', 'k', undefined, 3],
      ]);
      expect([lost, next[events[0].partitionId]]).to.deep.equal([0, 5]);
      expect((await map.readFromEventJournal(3)).events).to.deep.equal(events.slice(3));
      expect(await map.readFromEventJournal(next)).to.deep.equal({ events: [], next, lost: 0 });

      await map.set('k', 4, 1);
      await eventually(async () => {
        await map.get('k');
        expect((await map.readFromEventJournal(next)).events.map(({ type }) => type)).to.deep.equal([
          'added',
          remote ? 'evicted' : 'expired',
        ]);
      });
    });

    it('gives each event once, page by page', async () => {
      const map = instance.getMap('log2');
      const keys = Array.from({ length: 50 }, (_, index) => index);
      await map.putAll(keys.map((key) => [key, key]));
      const pages: number[][] = [];
      for (let from = 0; pages.length < 4;) {
        const page = await map.readFromEventJournal(from, 20);
        pages.push(page.events.map(({ key }) => key));
        from = page.next;
      }
      expect(pages.map(({ length }) => length)).to.deep.equal([20, 20, 10, 0]);
      expect(pages.flat()).to.have.members(keys);
    });

    it('says how many events were overwritten', async () => {
      const map = instance.getMap('short');
      for (let value = 0; value < KEPT + 3; value++) await map.set('k', value);
      const { events, lost } = await map.readFromEventJournal(1);
      expect([lost, events.length, events[0].value]).to.deep.equal([2, KEPT, 3]);
    });

    it('asks only once for a journal that is off', async () => {
      const { journal } = (await gridMap(instance.grid, 'unjournalled')).core.data;
      const [bounds, asked] = [journal?.bounds.bind(journal), [] as number[]];
      if (journal) journal.bounds = (partition) => (asked.push(partition), bounds!(partition));
      await failureOf(instance.getMap('unjournalled').readFromEventJournal());
      expect(asked).to.eql(journal ? [0] : []);
    });

    it('refuses a map without one, and a start that is none', async () => {
      const failure = await failureOf(instance.getMap('plain').readFromEventJournal());
      expect([failure.code, failure.message.includes('no event journal')]).to.deep.equal(['JCACHE_UNSUPPORTED', true]);
      for (const args of [[-1], [[0, 0]], ['0'], [0, 0]]) {
        expect((await failureOf(instance.getMap('log1').readFromEventJournal(...args))).code).to.equal(
          'JCACHE_BAD_OPTION',
        );
      }
    });
  });
}
