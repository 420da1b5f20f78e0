import { expect } from 'chai';
import { eventually } from '../../../../test/support/async.js';
import { requireJava, startCluster } from '../../../../test/support/hazelcast.js';
import { cleanUps, isAlive, jvmPidIn, loopbackConfig, runApplication, stockClient } from './support.js';

describe('a clustered member, when its process', function () {
  this.timeout(120_000);
  const [later, atEnd] = [cleanUps(), cleanUps(after)];
  const ENTRIES = 500;
  let cluster, client, map;

  // With no backups, only a member that leaves gracefully loses nothing.
  before(async function () {
    requireJava(this);
    cluster = await startCluster({ xml: '<map name="fragile"><backup-count>0</backup-count></map>' });
    atEnd(() => cluster.stop());
    client = await stockClient(atEnd, cluster.clusterName, cluster.addresses[0]);
    map = await client.getMap('fragile');
    await map.putAll(Array.from({ length: ENTRIES }, (_, key) => [key, key]));
  });

  async function join(mode) {
    const config = await loopbackConfig({
      clusterName: cluster.clusterName,
      maps: { fragile: { backupCount: 0 } },
      network: { join: { tcpIp: { enabled: true, members: cluster.addresses } } },
    });
    const application = runApplication(later, config, mode);
    await application.prints(/members: \S+ \S+;/);
    const partitions = client.getPartitionService();
    await eventually(() => {
      const owners = Array.from({ length: 271 }, (_, id) => String(partitions.getPartitionOwner(id)));
      expect(new Set(owners).size).to.equal(2);
    }, 60_000);
    return { application, jvm: jvmPidIn(application.output) };
  }

  async function expectLeftGracefully(jvm) {
    await eventually(() => expect(isAlive(jvm)).to.equal(false), 60_000);
    await eventually(() => expect(client.getCluster().getMembers()).to.have.length(1));
    expect(await map.size()).to.equal(ENTRIES);
  }

  it('gets SIGTERM, leaves before the signal ends the process', async () => {
    const { application, jvm } = await join('plain');
    application.child.kill('SIGTERM');
    expect(await application.ended).to.equal('SIGTERM');
    expect(isAlive(jvm)).to.equal(false);
    await expectLeftGracefully(jvm);
  });

  it('handles SIGTERM itself, stays until it is shut down', async () => {
    const { application, jvm } = await join('handles-sigterm');
    application.child.kill('SIGTERM');
    await application.prints(/draining/);
    expect(await map.size()).to.equal(ENTRIES);
    expect(application.output).not.to.include('SHUTTING_DOWN');
    application.child.stdin.end();
    expect(await application.ended).to.equal(0);
    await expectLeftGracefully(jvm);
  });

  it('is killed, leaves too', async () => {
    const { application, jvm } = await join('plain');
    application.child.kill('SIGKILL');
    await expectLeftGracefully(jvm);
  });

  it('has nothing left to do, does not hold it, and leaves after it', async () => {
    const { application, jvm } = await join('ends-by-itself');
    application.child.stdin.end();
    expect(await application.ended).to.equal(0);
    await expectLeftGracefully(jvm);
  });
});
