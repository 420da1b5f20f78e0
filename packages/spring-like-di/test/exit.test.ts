import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect } from 'chai';
import { requireJava, sharedCluster } from '../../../test/support/hazelcast.js';
import { requireRedis, sharedRedis } from '../../../test/support/redis.js';
import { ROOT } from '../../../test/support/requirements.js';
import { useWorkspace } from '../../provider/test/config/workspace.js';

describe('a process ends by itself after a closed context and a failed start', function () {
  this.timeout(180_000);
  const workspace = useWorkspace();
  const expected = { results: [1, 1], hits: 1, misses: 1, size: 2, status: 'UP', failure: 'read 1, with 0 runs' };

  async function reportOf(properties) {
    const args = ['--import', 'tsx', join(import.meta.dirname, 'exiting-program.ts'), JSON.stringify(properties)];
    const { stdout } = await promisify(execFile)(process.execPath, args, { cwd: ROOT, timeout: 120_000 });
    return JSON.parse(stdout);
  }

  it('on Redis', async function () {
    requireRedis(this);
    const report = await reportOf({ 'spring.data.redis.url': (await sharedRedis()).url });
    expect(report).to.eql({ ...expected, injected: false });
  });

  it('on a Hazelcast cluster, whose client can be injected', async function () {
    requireJava(this);
    const { clusterName, addresses } = await sharedCluster();
    const config = { 'hazelcast-client': { 'cluster-name': clusterName, network: { 'cluster-members': addresses } } };
    const file = workspace.write('hazelcast-client.yaml', JSON.stringify(config));
    expect(await reportOf({ 'spring.hazelcast.config': file })).to.eql({ ...expected, injected: true });
  });
});
