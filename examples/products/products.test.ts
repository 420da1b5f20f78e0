import { randomInt } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { loadConfig } from '@jcache/provider/config/load';
import { JAVA_OPTS, cleanUps, jvmPidIn, tempFolder } from '../../packages/provider/test/clustered/support.js';
import { eventually } from '../../test/support/async.js';
import { freeMemberPort, randomClusterName, requireJava, sharedCluster } from '../../test/support/hazelcast.js';
import { recordingLogger } from '../../test/support/recording-logger.js';
import { startExample } from '../support/start-example.js';

describe('the products example', function () {
  this.timeout(180_000);
  const atEnd = cleanUps(after);
  const lamp = { name: 'Lamp', price: 20 };
  let commonEnv;

  // The example's own file, on a port and under a name that nothing else has.
  before(async () => {
    const folder = tempFolder(atEnd);
    const config = readFileSync(join(import.meta.dirname, 'hazelcast.yaml'), 'utf8')
      .replace('port: 5701', `port: ${await freeMemberPort()}`)
      .replace('cluster-name: products', `cluster-name: ${randomClusterName()}`);
    writeFileSync(join(folder, 'hazelcast.yaml'), config);
    commonEnv = {
      HAZELCAST_CONFIG: join(folder, 'hazelcast.yaml'),
      PRODUCTS_DATABASE: join(folder, 'database'),
      JCACHE_JAVA_OPTS: JAVA_OPTS,
    };
  });

  async function start(env = {}) {
    const copy = await startExample('products', { ...commonEnv, ...env });
    atEnd(() => copy.stop('SIGKILL'));
    return copy;
  }

  const healthOf = async (copy) => (await copy.request('GET', '/health')).body;

  describe('is the same service, with only the environment changed,', () => {
    async function expectCaching(env, members) {
      const copy = await start(env);
      expect((await healthOf(copy)).members.map((member) => member.localMember)).to.eql(members);
      const id = randomInt(1e6, 1e9);
      const path = `/products/${id}`;
      const expectRead = async (answer, databaseReads) => {
        expect(await copy.request('GET', path)).to.deep.include(answer);
        expect(await healthOf(copy)).to.include({ databaseReads });
      };

      await expectRead({ status: 404 }, 1);
      await copy.request('PUT', path, lamp);
      await expectRead({ body: { id, ...lamp } }, 1);
      await copy.request('PUT', path, { ...lamp, price: 25 });
      await expectRead({ body: { id, ...lamp, price: 25 } }, 1);
      await copy.request('DELETE', path);
      await expectRead({ status: 404 }, 2);
      writeFileSync(join(commonEnv.PRODUCTS_DATABASE, `${id}.json`), JSON.stringify({ id, ...lamp }));
      await expectRead({ body: { id, ...lamp } }, 3);
      await expectRead({ body: { id, ...lamp } }, 3);
      expect((await copy.request('PUT', path, { name: '' })).status).to.equal(400);

      expect(await copy.stop()).to.equal(0);
      expect(copy.output()).to.match(/^Listening on \S+\n$/);
    }

    it('in process', async () => {
      await expectCaching({ JCACHE_CLUSTER: 'off', JAVA_HOME: import.meta.dirname }, [true]);
    });

    it('as a client', async function () {
      requireJava(this);
      await expectCaching({ JCACHE_URL: (await sharedCluster()).url }, [false, false]);
    });

    it('as a clustered member', async function () {
      requireJava(this);
      await expectCaching({}, [true]);
    });
  });

  describe('as two copies', () => {
    let first, second;

    before(async function () {
      requireJava(this);
      first = await start({ JCACHE_DEBUG: '1' });
      second = await start();
      await eventually(() => expect(first.output()).to.include('migration tasks have been'), 60_000);
    });

    it("reads the other's write without touching the database", async () => {
      await first.request('PUT', '/products/1', lamp);
      expect((await second.request('GET', '/products/1')).body).to.eql({ id: 1, ...lamp });
      expect(await healthOf(second)).to.include({ databaseReads: 0 });
    });

    it('sees a delete in both', async () => {
      await first.request('PUT', '/products/2', lamp);
      await second.request('DELETE', '/products/2');
      for (const copy of [first, second]) expect((await copy.request('GET', '/products/2')).status).to.equal(404);
    });

    it('loses none of 10,000 entries when one is killed with its JVM', async () => {
      const batches = Array.from({ length: 40 }, (_, batch) =>
        Array.from({ length: 250 }, (_, price) => ({ id: batch * 250 + price, name: 'Part', price })),
      );
      for (const batch of batches) await first.request('PUT', '/products', batch);
      const { databaseReads } = await healthOf(second);

      process.kill(jvmPidIn(first.output()), 'SIGKILL');
      await first.stop('SIGKILL');
      await eventually(async () => expect((await healthOf(second)).members).to.have.length(1), 60_000);

      for (const batch of batches) {
        const query = batch.map(({ id }) => `id=${id}`).join('&');
        expect((await second.request('GET', `/products?${query}`)).body).to.eql(batch);
      }
      expect(await healthOf(second)).to.include({ databaseReads });
      expect(await second.stop()).to.equal(0);
    });
  });

  it('has a Kubernetes config that names the headless service of its manifests', async () => {
    const logger = recordingLogger();
    const { config }: any = await loadConfig(join(import.meta.dirname, 'kubernetes/hazelcast.yaml'), { logger });
    const { enabled, properties } = config.network.join.kubernetes;
    expect([enabled, logger.lines.warn]).to.eql([true, []]);
    const manifests = readFileSync(join(import.meta.dirname, 'kubernetes/network.yaml'), 'utf8');
    expect(manifests).to.include(`name: ${properties['service-name']}\nspec:\n  clusterIP: None`);
  });
});
