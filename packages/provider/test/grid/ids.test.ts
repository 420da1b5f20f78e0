import { expect } from 'chai';
import { Hazelcast } from 'jcache';
import { failureOf } from '../../../../test/support/async.js';
import { range } from './messaging-support.js';
import { onBothEngines, uniqueName } from './support.js';

onBothEngines('An id generator', (grid) => {
  it('gives no id twice, over instances and concurrent calls', async () => {
    const name = uniqueName();
    const generators = [grid.instance.getIdGenerator(name), grid.other.getFlakeIdGenerator(name)];
    const ids = await Promise.all(range(5000).map((index) => generators[index % 2].newId()));
    expect(new Set(ids).size).to.equal(5000);
  });

  it("gives bigints in Hazelcast's layout, with the time on top", async () => {
    const generator = grid.instance.getIdGenerator(uniqueName());
    const [first, second] = [await generator.newId(), await generator.newId()];
    expect(second > first).to.equal(true);
    expect(Number(first >> 22n) + Date.UTC(2018, 0)).to.be.closeTo(Date.now(), 60_000);
  });
});

describe('An id generator in process', () => {
  const start = (ids) => Hazelcast.newHazelcastInstance({ clusterName: uniqueName(), flakeIdGenerators: { ids } });

  it('waits rather than run further ahead of the clock than it may', async () => {
    await using instance = await start({ bitsSequence: 0, bitsNodeId: 0, epochStart: 0, allowedFutureMillis: 5 });
    const ids = await Promise.all(range(200).map(() => instance.getIdGenerator('ids').newId()));
    expect(Number(ids.at(-1))).to.be.below(Date.now() + 20);
  });

  it('refuses a layout in which ids would overflow', async () => {
    for (const layout of [{ bitsSequence: 30 }, { bitsNodeId: 2, nodeIdOffset: 4 }]) {
      await using instance = await start(layout);
      expect((await failureOf(instance.getIdGenerator('ids').newId())).code).to.equal('JCACHE_BAD_CONFIG');
    }
  });
});
