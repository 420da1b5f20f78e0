// What needs members with a config of their own, or members to harm.
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { Hazelcast, XmlConfigBuilder } from 'jcache';
import { eventually, failureOf } from '../../../../test/support/async.js';
import { requireJava, startCluster } from '../../../../test/support/hazelcast.js';
import { ascending, clientOf, range } from './messaging-support.js';
import { uniqueName } from './support.js';

const xml = `<queue name="default"><max-size>2</max-size></queue>
  <queue name="one-*"><max-size>1</max-size></queue>
  <multimap name="lists"><value-collection-type>LIST</value-collection-type></multimap>
  <flake-id-generator name="unix">
    <epoch-start>0</epoch-start><bits-sequence>4</bits-sequence><bits-node-id>10</bits-node-id>
    <node-id-offset>512</node-id-offset>
  </flake-id-generator>`;

const NO_JOIN = '<network><join><auto-detection enabled="false"/><multicast enabled="false"/></join></network>';
const inProcessMember = () =>
  Hazelcast.newHazelcastInstance(new XmlConfigBuilder(Buffer.from(`<hazelcast>${xml}${NO_JOIN}</hazelcast>`)).build());

for (const remote of [false, true]) {
  describe(`The configured grid ${remote ? 'on a cluster' : 'in process'}`, () => {
    let cluster, instance;
    before(async function () {
      if (remote) requireJava(this);
      cluster = remote ? await startCluster({ xml }) : undefined;
      instance = await (remote ? clientOf(cluster) : inProcessMember());
    });
    after(async () => {
      await instance?.shutdown();
      await cluster?.stop();
    });

    it('bounds a queue', async () => {
      const queue = instance.getQueue(uniqueName());
      expect([await queue.offer(1), await queue.addAll([2, 3]), await queue.remainingCapacity()]).to.eql([
        true,
        false,
        1,
      ]);
      expect([await queue.offer(2), await queue.offer(3), await queue.offer(3, 20)]).to.eql([true, false, false]);
      expect((await failureOf(queue.add(3))).code).to.equal('JCACHE_QUEUE_FULL');
      expect((await failureOf(queue.put(3, { signal: AbortSignal.timeout(20) }))).name).to.equal('TimeoutError');
      expect([await queue.take(), await queue.take(), await queue.poll(20)]).to.eql([1, 2, undefined]);
    });

    it('lets waiting producers in, in their order', async () => {
      const queue = instance.getQueue('one-in-order');
      const puts = Promise.all(range(20).map((item) => queue.put(item)));
      await eventually(async () => expect(await queue.toArray()).to.eql([0]));
      await queue.clear();
      expect(await Promise.all(range(19).map(() => queue.take()))).to.eql(range(20).slice(1));
      await puts;
    });

    it('holds exactly the items whose offers succeeded, while aborts and timeouts race with them', async () => {
      const queue = instance.getQueue('one-in-a-race');
      const [accepted, taken]: number[][] = [[], []];
      const produce = async (first) => {
        for (const round of range(50)) {
          const wait = round % 2 ? { timeout: round % 3 } : { signal: AbortSignal.timeout(round % 3) };
          const isIn = await queue
            .offer(first + round, wait)
            .catch((error) => void expect(error.name).to.equal('TimeoutError'));
          if (isIn) accepted.push(first + round);
        }
      };
      let isDone = false;
      const producing = Promise.all([0, 100, 200].map(produce)).finally(() => (isDone = true));
      while (!isDone) await queue.drainTo(taken).then(() => sleep(1));
      await producing;
      await queue.drainTo(taken);
      expect(ascending(taken)).to.eql(ascending(accepted));
      expect(accepted.length).to.be.within(1, 149);
    });

    it("keeps a LIST multimap's order and duplicates", async () => {
      const lists = instance.getMultiMap('lists');
      expect(await Promise.all([...'baba'].map((value) => lists.put(1, value)))).to.eql([true, true, true, true]);
      expect([await lists.remove(1, 'a'), await lists.get(1), await lists.size()]).to.eql([true, [...'bba'], 3]);
    });

    it('lays ids out as it is told', async () => {
      const id = await instance.getIdGenerator('unix').newId();
      expect(Number(id >> 14n)).to.be.closeTo(Date.now(), 60_000);
      expect(Number(id & 1023n)).to.be.within(512, 513);
    });

    it('runs more tasks at once than a default queue holds', async () => {
      const executor = instance.getExecutorService('crowded');
      await executor.register('echo', (input) => input);
      expect(await Promise.all(range(8).map((input) => executor.submit('echo', input)))).to.eql(range(8));
      await executor.unregister('echo');
    });

    if (!remote) return;

    it('puts back an item whose reply came after the deadline', async () => {
      await using hasty = await clientOf(cluster, { requestTimeout: 500 });
      const queue = hasty.getQueue('late');
      await eventually(() => queue.size());
      await instance.getQueue('late').addAll(['first', 'second']);
      cluster.members[0].freeze();
      const failure = await failureOf(queue.poll()).finally(() => cluster.members[0].resume());
      expect(failure.code).to.equal('JCACHE_TIMEOUT');
      await eventually(async () => expect(await queue.toArray()).to.eql(['second', 'first']));
    });

    it('fails waits while the cluster is down, and listens and works again after its restart', async () => {
      const [queue, topic] = [instance.getQueue('restarted'), instance.getTopic('restarted')];
      const executor = instance.getExecutorService('restarted');
      const heard: string[] = [];
      await topic.addMessageListener(({ messageObject }) => heard.push(messageObject));
      await executor.register('double', (input) => 2 * input);
      await queue.size();
      const failure = failureOf(queue.take());
      await cluster.stop();
      expect((await failure).code).to.equal('JCACHE_UNAVAILABLE');
      await cluster.restart();
      await eventually(() => queue.size(), 30_000);
      const wait = queue.take();
      await Promise.all([queue.put(1), topic.publish('again')]);
      expect([await wait, await eventually(() => executor.submit('double', 2))]).to.eql([1, 4]);
      await eventually(() => expect(heard).to.eql(['again']));
    }).timeout(180_000);
  });
}
