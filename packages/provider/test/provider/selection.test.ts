import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect } from 'chai';
import {
  CacheException,
  Caching,
  Config,
  Hazelcast,
  HazelcastCachingProvider,
  HazelcastClient,
  HazelcastInstance,
  cached,
  createCacheManager,
  getDefaultCacheManager,
} from 'jcache';
import { failureOf } from '../../../../test/support/async.js';
import { recordingLogger } from '../../../../test/support/recording-logger.js';

const { MEMBER_CACHING_PROVIDER, SERVER_CACHING_PROVIDER, CLIENT_CACHING_PROVIDER, SHARED_JCACHE_INSTANCE_NAME } =
  HazelcastCachingProvider;
const { propertiesByInstanceItself, propertiesByInstanceName, propertiesByLocation } = HazelcastCachingProvider;

describe('provider selection and instances', () => {
  const member = Caching.getCachingProvider(MEMBER_CACHING_PROVIDER);
  const client = Caching.getCachingProvider(CLIENT_CACHING_PROVIDER);
  const instanceName = async (manager) => (await manager).unwrap(HazelcastInstance).getName();
  let environment, folder;

  function memberFile(name, join_ = '<auto-detection enabled="false"/>') {
    const path = join(folder, `${name}.xml`);
    const network = `<network><join>${join_}</join></network>`;
    writeFileSync(
      path,
      `<hazelcast><instance-name>${name}</instance-name>${network}<cache name="declared"/></hazelcast>`,
    );
    return pathToFileURL(path).href;
  }

  beforeEach(() => {
    environment = { ...process.env };
    folder = mkdtempSync(join(tmpdir(), 'jcache-selection-'));
  });
  afterEach(async () => {
    await Promise.all([member.close(), client.close()]);
    await Promise.all([HazelcastClient.shutdownAll(), Hazelcast.shutdownAll()]);
    for (const name of Object.keys(process.env)) if (!(name in environment)) delete process.env[name];
    rmSync(folder, { recursive: true });
  });

  it('chooses the provider by the variable, under either spelling', () => {
    expect(Caching.getCachingProvider()).to.equal(client);
    for (const [value, provider] of Object.entries({ client, member, server: member })) {
      process.env.HAZELCAST_JCACHE_PROVIDER_TYPE = value;
      expect(Caching.getCachingProvider()).to.equal(provider);
    }
    delete process.env.HAZELCAST_JCACHE_PROVIDER_TYPE;
    process.env['hazelcast.jcache.provider.type'] = 'member';
    expect(Caching.getCachingProvider()).to.equal(member);
  });

  it('lists the valid values for any other, and still gives providers by name', async () => {
    process.env.HAZELCAST_JCACHE_PROVIDER_TYPE = 'embedded';
    const error = await failureOf(() => Caching.getCachingProvider());
    expect(error).to.be.instanceOf(CacheException);
    expect(error.message).to.match(/embedded.*client.*member.*server/);
    expect(Caching.getCachingProvider(SERVER_CACHING_PROVIDER)).to.equal(member);
  });

  it('supports store by reference on the member provider alone', () => {
    const providers = [member, client, Caching.getCachingProvider('redis')];
    expect(providers.map((provider) => provider.isSupported('STORE_BY_REFERENCE'))).to.eql([true, false, false]);
  });

  it('takes the instance itself, then the location, then the name, then the URI, then the shared instance', async () => {
    const itself = propertiesByInstanceItself(await Hazelcast.newHazelcastInstance(new Config('itself')));
    const located = propertiesByLocation(memberFile('located'));
    const named = propertiesByInstanceName('named');
    process.env.MY_CONFIG = memberFile('by-variable');
    expect([
      await instanceName(member.getCacheManager('a', { ...itself, ...located, ...named })),
      await instanceName(member.getCacheManager(memberFile('unused'), located)),
      await instanceName(member.getCacheManager(memberFile('unused-too'), named)),
      await instanceName(member.getCacheManager(memberFile('by-uri'))),
      await instanceName(member.getCacheManager('my.config')),
      await instanceName(member.getCacheManager('my-app')),
      await instanceName(member.getCacheManager()),
    ]).to.eql([
      'itself',
      'located',
      'named',
      'by-uri',
      'by-variable',
      SHARED_JCACHE_INSTANCE_NAME,
      SHARED_JCACHE_INSTANCE_NAME,
    ]);
    expect(Hazelcast.getAllHazelcastInstances()).to.have.length(6);
  });

  it('uses the running instance of a name, and leaves it running', async () => {
    const instance = await Hazelcast.newHazelcastInstance({ instanceName: 'mine' });
    const manager = await member.getCacheManager(null, propertiesByInstanceName('mine'));
    expect(manager.unwrap(HazelcastInstance)).to.equal(instance);
    await manager.close();
    expect(Hazelcast.getHazelcastInstanceByName('mine')).to.equal(instance);
    expect((await failureOf(Hazelcast.newHazelcastInstance({ instanceName: 'mine' }))).code).to.equal(
      'JCACHE_INSTANCE_EXISTS',
    );
  });

  it('starts one instance for concurrent first calls, and ends it with its last manager', async () => {
    const managers = await Promise.all(['a', 'a', 'b'].map((uri) => member.getCacheManager(uri)));
    expect([managers[0] === managers[1], Hazelcast.getAllHazelcastInstances().length]).to.eql([true, 1]);
    await member.close('a');
    expect([managers[2].isClosed(), Hazelcast.getAllHazelcastInstances().length]).to.eql([false, 1]);
    await member.close();
    expect(Hazelcast.getAllHazelcastInstances()).to.eql([]);
  });

  it('keeps the caches of different URIs apart on one instance', async () => {
    const [a, b] = await Promise.all(
      ['a', 'b'].map(async (uri) => (await member.getCacheManager(uri)).createCache('c')),
    );
    await a.put(1, 'a');
    expect(await b.get(1)).to.equal(undefined);
  });

  it('attaches a client to the member of its cluster name, and closes both managers with the member', async () => {
    await Hazelcast.newHazelcastInstance({ clusterName: 'other' });
    const instance = await Hazelcast.newHazelcastInstance();
    const own = await member.getCacheManager(undefined, propertiesByInstanceItself(instance));
    await (await own.createCache('c')).put(1, { from: 'member' });
    const attached = await client.getCacheManager();
    expect(await (await attached.getCache('c')).get(1)).to.eql({ from: 'member' });
    expect((await failureOf(attached.createCache('c'))).code).to.equal('JCACHE_CACHE_EXISTS');

    await instance.shutdown();
    expect([own.isClosed(), attached.isClosed(), HazelcastClient.getAllHazelcastClients()]).to.eql([true, true, []]);
  });

  it("lets one manager's eviction beat another's load on the same member", async () => {
    const instance = await Hazelcast.newHazelcastInstance();
    const first = await (await member.getCacheManager(null, propertiesByInstanceItself(instance))).createCache('c');
    const second = await (await client.getCacheManager()).getCache('c');
    await first.getOrLoad(1, async () => (await second.remove(1), 'old'));
    expect(await second.get(1)).to.equal(undefined);
  });

  it('names the fix when the client provider is given the file of a member', async () => {
    const error = await failureOf(client.getCacheManager(memberFile('m')));
    expect(error.message).to.include('HAZELCAST_JCACHE_PROVIDER_TYPE=member');
  });

  it('keeps a member in process under JCACHE_CLUSTER=off, and refuses other values', async () => {
    const url = memberFile('joining', '<tcp-ip enabled="true"><member>127.0.0.1</member></tcp-ip>');
    process.env.JCACHE_CLUSTER = 'off';
    const manager = await member.getCacheManager(url);
    expect(manager.unwrap(HazelcastInstance).getCluster().getMembers()[0].address).to.equal('in-process');
    process.env.JCACHE_CLUSTER = 'of';
    expect((await failureOf(createCacheManager({ url }))).message).to.match(/JCACHE_CLUSTER must be 'on' or 'off'/);
  });

  it('warns once that a file which would cluster in Java runs in process', async () => {
    const logger = recordingLogger();
    const url = memberFile('quiet', '');
    const managers = [await createCacheManager({ url, logger }), await createCacheManager({ url, logger })];
    expect(logger.lines.warn.filter((line) => line.includes('would form a cluster in Java'))).to.have.length(1);

    await (await managers[0].getCache('declared')).put(1, 'first');
    expect(await (await managers[1].getCache('declared')).get(1), 'managers of separate calls').to.equal(undefined);
  });

  it('gives bare decorators a manager at once, and a new one after it was closed', async () => {
    await getDefaultCacheManager().close();
    let runs = 0;
    const find = cached((id) => ++runs, 'bare');
    expect([find(1), find(1), getDefaultCacheManager().getCacheNames()]).to.eql([1, 1, ['bare']]);
    await getDefaultCacheManager().close();
    expect([find(1), find(1)]).to.eql([2, 2]);
    await getDefaultCacheManager().close();
  });

  it("lets bare decorators use the default provider's caches when its variable is set", async () => {
    await getDefaultCacheManager().close();
    process.env.HAZELCAST_JCACHE_PROVIDER_TYPE = 'member';
    const cache = await (await Caching.getCachingProvider().getCacheManager()).createCache('sums');
    await cache.put(1, 'from the API');
    expect(cached((id) => 'ran', 'sums')(1)).to.equal('from the API');
    await getDefaultCacheManager().close();
  });
});
