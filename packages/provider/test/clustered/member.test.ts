import { once } from 'node:events';
import { readFileSync, readdirSync, statSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { expect } from 'chai';
import { MemcacheClient } from 'memcache-client';
import { eventually, failureOf } from '../../../../test/support/async.js';
import { hazelcastJars, requireJava } from '../../../../test/support/hazelcast.js';
import { recordingLogger } from '../../../../test/support/recording-logger.js';
import { toConfig } from '../../src/config/model/config.js';
import { startClusteredMember } from '../../src/instance/clustered/member-backend.js';
import { valueOf, write } from '../conformance/store-fixture.js';
import { specOf } from '../hazelcast/support.js';
import { JAVA_OPTS, cleanUps, isAlive, jvmPidIn, loopbackConfig, setEnv, stockClient, tempFolder } from './support.js';

describe('a clustered member', function () {
  this.timeout(120_000);
  const [later, atEnd] = [cleanUps(), cleanUps(after)];

  async function start(config, undo = later, logger = recordingLogger()) {
    const options = { logger, holdsProcess: true, requestTimeout: 20_000, connectTimeout: 20_000 };
    const backend = await startClusteredMember(toConfig(config), options);
    undo(() => backend.shutdown());
    const local = () => backend.cluster.getMembers().find((member) => member.localMember)!;
    return { backend, local, log: logger.lines, jvm: () => jvmPidIn(logger.lines.info.join('\n')) };
  }

  before(async function () {
    requireJava(this);
    await hazelcastJars();
    setEnv(atEnd, { JCACHE_JAVA_OPTS: JAVA_OPTS });
  });

  describe('with every kind of setting', () => {
    const ODD_TEXT = '${user.home} $& <a b="c">&amp; é😀';
    const ODD_NAME = ODD_TEXT.replaceAll(' ', '');
    let config, first, client, temp, modes;

    before(async () => {
      config = await loopbackConfig({
        clusterName: `${ODD_TEXT} ${Math.random()}`,
        memberAttributes: { [ODD_NAME]: ODD_TEXT },
        network: { memcacheProtocol: { enabled: true } },
        maps: {
          'brief*': { timeToLiveSeconds: 3600, mapStore: { className: 'app.Store' }, indexes: [{ attributes: ['a'] }] },
          bounded: { eviction: { size: 1, maxSizePolicy: 'PER_PARTITION', evictionPolicy: 'LFU' } },
          default: { maxIdleSeconds: 7200 },
          fragile: { backupCount: 0, eventJournal: { enabled: true } },
        },
        caches: {
          timed: { expiryPolicyFactory: { expiryPolicyType: 'CREATED', durationAmount: 1, timeUnit: 'HOURS' } },
          unbounded: { keyType: 'java.lang.String', eviction: { evictionPolicy: 'NONE' } },
        },
        queues: { short: { maxSize: 1 } },
        topics: { news: {} },
        multiMaps: { lists: { valueCollectionType: 'LIST' } },
        flakeIdGenerators: { ids: {} },
      });
      setEnv(atEnd, { TMPDIR: (temp = tempFolder(atEnd)), HZ_CLUSTERNAME: 'another' });
      const logger = recordingLogger();
      const { info } = logger;
      logger.info = (message) => {
        const file = /Using configuration file at (\S+)/.exec(message)?.[1];
        if (file) modes = [file, join(file, '..')].map((path) => statSync(path).mode & 0o777);
        info(message);
      };
      first = await start(config, atEnd, logger);
      client = await stockClient(atEnd, config.clusterName, first.local().address);
    });

    it('starts from a file that only its owner can read, and removes it', () => {
      expect(modes).to.eql([0o600, 0o700]);
      expect(readdirSync(temp).filter((name) => name.startsWith('jcache-member-'))).to.eql([]);
    });

    it('logs to our logger, and warns only of the override that it ignores', () => {
      expect(first.log.info.join('\n')).to.include('is STARTED');
      expect([...first.log.warn, ...first.log.error].join('\n')).to.match(/^the environment: HZ_CLUSTERNAME .*$/);
    });

    it("keeps users' text as it is", () => {
      expect([...client.getCluster().getMembers()[0].attributes]).to.eql([[ODD_NAME, ODD_TEXT]]);
    });

    it('listens only on the address that its config names', async () => {
      const socket = connect(config.network.port, '127.0.0.2');
      later(() => socket.destroy());
      expect((await failureOf(once(socket, 'connect'))).code).to.equal('ECONNREFUSED');
    });

    it('enforces the settings of its structures', async () => {
      const [brief, bounded] = [await client.getMap('brief-1'), await client.getMap('bounded')];
      await brief.set(1, { a: 1 });
      expect((await brief.getEntryView(1)).ttl.toNumber()).to.equal(3_600_000);
      await bounded.putAll(Array.from({ length: 1000 }, (_, key) => [key, key]));
      expect(await bounded.size()).to.be.within(1, 271);
      const [queue, lists] = [await client.getQueue('short'), await client.getMultiMap('lists')];
      expect([await queue.offer(1), await queue.offer(2)]).to.eql([true, false]);
      expect([await lists.put(1, 1), await lists.put(1, 1)]).to.eql([true, true]);
    });

    it("keeps the default map's settings off jcache's own maps", async () => {
      const idleTimes = [];
      for (const map of [await client.getMap('any'), await client.getMap('__jcache.1.probe')]) {
        await map.set(1, 1);
        idleTimes.push((await map.getEntryView(1)).maxIdle.toNumber());
      }
      expect(idleTimes[0]).to.equal(7_200_000);
      expect(idleTimes[1]).to.be.above(1e12);
    });

    it('has the ICaches of its config', async () => {
      const engine = first.backend.openEngine({ prefix: '/hz/', structure: 'cache' });
      expect((await engine.find('timed')).expiryPolicy.getExpiryForCreation().toMillis()).to.equal(3_600_000);
      expect(await engine.find('unbounded')).to.include({ keyType: 'string', maxEntries: Infinity });
    });

    it('serves a memcached client, from a map', async () => {
      const memcached = new MemcacheClient({ server: first.local().address, cmdTimeout: 20_000 });
      later(() => memcached.shutdown());
      await memcached.set('greeting', 'héllo');
      expect((await memcached.get<string>('greeting')).value).to.equal('héllo');
      const map = await client.getMap('hz_memcache_default');
      expect(await map.keySet()).to.eql(['greeting']);
      await memcached.delete('greeting');
      expect(await memcached.get('greeting')).to.equal(undefined);
      expect(await map.size()).to.equal(0);
    });

    it('is joined on the next free port by a second, which hands its data over when shut down', async () => {
      const events: string[] = [];
      const id = first.backend.cluster.addMembershipListener({
        memberAdded: ({ member }) => events.push(`+${member.address}`),
        memberRemoved: ({ member }) => events.push(`-${member.address}`),
      });
      later(() => first.backend.cluster.removeMembershipListener(id));
      const second = await start(config);
      const { address } = second.local();
      expect(Number(address.split(':')[1])).to.be.within(config.network.port + 1, config.network.port + 99);
      expect(second.backend.cluster.getMembers().map((member) => member.localMember)).to.eql([false, true]);

      await eventually(() => expect(first.log.info.join('\n')).to.include('migration tasks have been'), 60_000);
      const fragile = await client.getMap('fragile');
      await fragile.putAll(Array.from({ length: 1000 }, (_, key) => [key, key]));
      await second.backend.shutdown();
      expect(isAlive(second.jvm())).to.equal(false);
      await eventually(() => expect(events).to.eql([`+${address}`, `-${address}`]));
      expect(await fragile.size()).to.equal(1000);
    });

    it('is joined by a lite member, which logs nothing under hazelcast.logging.type=none', async () => {
      setEnv(later, { HAZELCAST_LOGGING_TYPE: 'none' });
      const lite = await start({ ...config, liteMember: true });
      expect(lite.backend.cluster.getMembers().map((member) => member.liteMember)).to.eql([false, true]);
      expect(Object.values(lite.log).flat().join('\n')).not.to.include('Hazelcast: ');
    });
  });

  it('is restarted on its port when it crashes, though a lower one is free by then', async () => {
    const config = await loopbackConfig();
    const squatter = createServer((socket) => socket.destroy()).listen(config.network.port, '127.0.0.1');
    later(() => squatter.close());
    await once(squatter, 'listening');
    config.network.join.tcpIp.members = [`127.0.0.1:${config.network.port + 1}`];
    const member = await start(config);
    const before = member.local();
    squatter.close();
    const store = member.backend.openEngine({ prefix: '/hz/', structure: 'cache' }).open(specOf());
    await store.put('k', write('before'));

    process.kill(member.jvm(), 'SIGKILL');
    await eventually(() => expect(member.local().uuid).not.to.equal(before.uuid), 60_000);
    expect(member.local().address).to.equal(before.address);
    expect(member.log.error.join('\n')).to.include('ended (SIGKILL)');
    await eventually(() => store.put('other', write('after')), 60_000);
    expect([await valueOf(store, 'k'), await valueOf(store, 'other')]).to.eql([undefined, 'after']);
    expect(readFileSync(`/proc/${member.jvm()}/cmdline`, 'utf8')).to.include('-Xmx256m');

    process.kill(member.jvm(), 'SIGKILL');
    await eventually(() => expect(member.log.error.join('\n')).to.include('again in 1000 ms'));
    await member.backend.shutdown();
    expect(process.listenerCount('SIGTERM')).to.equal(0);
  });

  it("fails with Hazelcast's reason when its only port is taken", async () => {
    const config = await loopbackConfig({ network: { portAutoIncrement: false } });
    const squatter = createServer().listen(config.network.port, '127.0.0.1');
    later(() => squatter.close());
    const error = await failureOf(start(config));
    expect(error.code).to.equal('JCACHE_MEMBER_START_FAILED');
    expect(error.message).to.include(`Port [${config.network.port}] is already in use`);
  });

  it('fails, and never runs unshared, without Java', async () => {
    setEnv(later, { JAVA_HOME: tempFolder(later) });
    expect((await failureOf(start(await loopbackConfig()))).code).to.equal('JCACHE_MISSING_JAVA');
  });
});
