import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect } from 'chai';
import { ROOT } from '../../../../test/support/requirements.js';

const PROGRAM = `
  import { Session } from 'node:inspector';
  import { Hazelcast } from 'jcache';

  function loaded() {
    const [session, urls] = [new Session(), []];
    session.connect();
    session.on('Debugger.scriptParsed', ({ params }) => urls.push(params.url));
    session.post('Debugger.enable');
    session.disconnect();
    return urls.flatMap((url) => /grid.((queue|topic|multimap|ids|executor).+)\\.ts|node_modules.hazelcast-client/.exec(url)?.[0] ?? []);
  }

  const grid = await Hazelcast.newHazelcastInstance({});
  const [queue, topic, executor] = [grid.getQueue('a'), grid.getTopic('a'), grid.getExecutorService('a')];
  const [multiMap, ids] = [grid.getMultiMap('a'), grid.getIdGenerator('a')];
  const before = loaded();
  await Promise.all([topic.addMessageListener(() => {}), multiMap.put(1, 1), ids.newId(), queue.poll(1)]);
  await executor.register('one', () => 1);
  await executor.submit('one');
  void queue.take();
  console.log(JSON.stringify({ before, after: loaded() }));
`;

describe('Queues, topics, multimaps, ids and executors in process', () => {
  it('load on first use, without the driver, and let the process end', async () => {
    const args = ['--import', 'tsx', '--input-type=module', '--eval', PROGRAM];
    const { before, after } = JSON.parse((await promisify(execFile)(process.execPath, args, { cwd: ROOT })).stdout);
    expect(before.filter((file) => !file.endsWith('/api.ts'))).to.eql([]);
    expect(after).to.include('grid/queue/queue.ts').and.not.include('node_modules/hazelcast-client');
  }).timeout(60_000);
});
