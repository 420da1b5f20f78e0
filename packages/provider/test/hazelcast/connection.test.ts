import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect } from 'chai';
import { eventually, failureOf, nextTurn } from '../../../../test/support/async.js';
import { freeMemberPort, requireJava, sharedCluster, startCluster } from '../../../../test/support/hazelcast.js';
import { Proxy } from '../../../../test/support/proxy.js';
import { recordingLogger } from '../../../../test/support/recording-logger.js';
import { eventsOf, valueOf, write } from '../conformance/store-fixture.js';
import { connect, specOf, STRUCTURES } from './support.js';

const SCOPE = { prefix: '/hz/', structure: 'cache' } as const;
const nowhere = async () => ({ clusterName: 'dev', addresses: [`127.0.0.1:${await freeMemberPort()}`] });

async function watching(store: any) {
  const heard: unknown[] = [];
  const note = (what: unknown) => void heard.push(what);
  await store.watch({ onKey: note, onAll() {}, onGap: () => note('gap'), onResume: () => note('resume') });
  return heard;
}

describe('the connection to Hazelcast', () => {
  const endings: (() => unknown)[] = [];
  let cluster: any;

  async function open(...parameters: Parameters<typeof connect>) {
    const backend = await connect(...parameters);
    endings.push(() => backend.shutdown());
    return backend;
  }

  before(async function () {
    requireJava(this);
    cluster = await sharedCluster();
  });

  afterEach(async () => {
    for (const end of endings.splice(0).reverse()) await end();
  });

  it('says so when nobody listens', async () => {
    const target = await nowhere();
    const error = await failureOf(connect(target, { connectTimeout: 200 }));
    expect(error.code).to.equal('JCACHE_UNAVAILABLE');
    expect(error.message).to.contain(target.addresses[0]).and.contain('ECONNREFUSED');
  });

  it('says so when the cluster name is wrong, also to each request if it did not wait', async () => {
    const target = { ...cluster, addresses: cluster.addresses, clusterName: 'another' };
    const error = await failureOf(connect(target));
    expect(error.code).to.equal('JCACHE_LOGIN_FAILED');
    expect(error.message).to.contain("refused the cluster name 'another'");
    const later = await failureOf((await open(target, { waitForCluster: false })).openEngine(SCOPE).ping());
    expect(later.code).to.equal('JCACHE_UNAVAILABLE');
    expect(later.message).to.contain("refused the cluster name 'another'");
  });

  it('says so when credentials are refused, and shows no password', async () => {
    const logger = recordingLogger();
    const error = await failureOf(connect(cluster, { logger }, { security: { username: 'ada', password: 's3cret' } }));
    expect(error.message).to.contain('or the credentials');
    expect(logger.lines.debug.join()).to.contain('Hazelcast Connection');
    expect(error.message + JSON.stringify(logger.lines)).not.to.contain('s3cret');
  });

  it('refuses a property that is not valid', async () => {
    const error = await failureOf(
      connect(cluster, {}, { properties: { 'hazelcast.client.heartbeat.timeout': 'soon' } }),
    );
    expect(error.code).to.equal('JCACHE_BAD_CONFIG');
  });

  it('lists the members', async () => {
    const backend = await open(cluster, { localMemberAddress: () => cluster.addresses[1] });
    const members = backend.cluster.getMembers().map(({ address, localMember }) => [address, localMember]);
    expect(members).to.have.deep.members([
      [cluster.addresses[0], false],
      [cluster.addresses[1], true],
    ]);
  });

  it('gives up a link at once when a write is the first to find it reset, and keeps nothing of it', async () => {
    const proxy = await Proxy.start(Number(cluster.addresses[0].split(':')[1]));
    endings.push(() => proxy.stop());
    const network = { addresses: [`127.0.0.1:${proxy.port}`], smartRouting: false };
    const properties = { 'hazelcast.client.heartbeat.timeout': '600000' };
    const backend = await open(cluster, { requestTimeout: 1000 }, { network, properties });
    const [engine, lost] = [backend.openEngine(SCOPE), new WeakRef(backend.connection.driver.links[0])];
    await eventually(() => engine.ping());
    await nextTurn();
    for (const { client } of proxy.links) client.resetAndDestroy();
    await engine.ping().catch(() => {});
    await eventually(() => engine.ping());
    await eventually(() => {
      gc!();
      expect(lost.deref() === undefined, 'the link is collected').to.equal(true);
    });
  });

  it('holds the process only as asked', async () => {
    const run = async ({ clusterName, addresses }: any, ending: string) => {
      const program = [join(import.meta.dirname, 'exiting-program.ts'), clusterName, addresses[0], ending];
      return (await promisify(execFile)(process.execPath, ['--import=tsx', ...program], { timeout: 50_000 })).stdout;
    };
    const down = await nowhere();
    const outputs = await Promise.all([
      run(cluster, 'idle'),
      run(cluster, 'held'),
      run(down, 'idle'),
      run(down, 'shutdown'),
    ]);
    expect(outputs).to.eql(['stored\n', 'stored\nstill running\n', 'JCACHE_UNAVAILABLE\n', 'JCACHE_UNAVAILABLE\n']);
  }).timeout(60_000);

  it('says so when the members lack the JCache jar, and serves maps all the same', async function () {
    requireJava(this);
    const bare = await startCluster({ withCacheApi: false });
    endings.push(() => bare.stop());
    const engine = (await open(bare)).openEngine({ ...SCOPE, structure: 'map' });
    const spec = specOf({ structure: 'cache' });
    for (const attempt of [() => engine.create(spec), () => engine.open(spec).get('k')]) {
      const error = await failureOf(attempt);
      expect(error.code).to.equal('JCACHE_MISSING_JCACHE_JAR');
      expect(error.message).to.contain('javax.cache:cache-api');
    }
    const map = engine.open(specOf());
    await map.put('k', write(1));
    expect([await valueOf(map, 'k'), await engine.find('unknown')]).to.eql([1, undefined]);
  });

  describe('through faults', () => {
    let proxy: Proxy;
    let own: any;

    before(async function () {
      requireJava(this);
      own = await startCluster({
        publicPort: async (port) => (proxy = await Proxy.start(port)).port,
        xml: '<map name="objects"><in-memory-format>OBJECT</in-memory-format></map>',
      });
    });

    afterEach(() => proxy?.restore());
    after(() => Promise.all([own?.stop(), proxy?.stop()]));

    it('starts while the cluster is down, and connects later', async () => {
      proxy.refuse();
      const store = (await open(own, { waitForCluster: false })).openEngine(SCOPE).open(specOf());
      expect((await failureOf(store.get('k'))).code).to.equal('JCACHE_UNAVAILABLE');
      proxy.restore();
      await eventually(() => store.put('k', write(1)));
      expect(await valueOf(store, 'k')).to.equal(1);
    });

    it('gives up on a member that does not answer, but not because the event loop was blocked', async () => {
      const store = (await open(own, { requestTimeout: 400 })).openEngine(SCOPE).open(specOf());
      await eventually(() => store.put('k', write(1)));
      const read = valueOf(store, 'k');
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 500);
      expect(await read).to.equal(1);

      proxy.freeze();
      const queued = Array.from({ length: 100 }, () => store.putIf('k', undefined, write(2)));
      const errors = await Promise.all([store.get('k'), ...queued].map(failureOf));
      expect(new Set(errors.map(({ code }) => code))).to.eql(new Set(['JCACHE_TIMEOUT']));
      proxy.restore();
      await eventually(() => store.put('k', write(3)));
    });

    it('keeps listeners and cache configs through a reconnect and a restart, and reports the gaps', async function () {
      requireJava(this);
      const engine = (await open(own)).openEngine(SCOPE);
      const caches = [];
      for (const { structure } of STRUCTURES) {
        const spec = specOf({ structure, timeToLive: 90_000 }, { kind: 'modified', milliseconds: 90_000 });
        const store = engine.open(spec);
        caches.push({ spec, store, events: await eventsOf(store), watched: await watching(store) });
      }
      const ended = await eventsOf(caches[0].store);
      await ended.unsubscribe();

      const faults = [() => proxy.cut(), () => own.restart()];
      for (const [round, fault] of faults.entries()) {
        await fault();
        const peer = (await open(own)).openEngine(SCOPE);
        for (const { spec, events, watched } of caches) {
          await eventually(() => expect(watched.at(-1)).to.equal('resume'), 30_000);
          await eventually(async () => expect(await peer.find(spec.name)).to.include({ timeToLive: 90_000 }));
          expect(watched.splice(0)[0]).to.equal('gap');
          await peer.open(spec).put(round, write('v'));
          await eventually(() => expect([events.lines, watched]).to.eql([[`CREATED ${round} >v`], [round]]));
          events.lines.length = watched.length = 0;
        }
      }
      expect(ended.lines).to.eql([]);
    });

    it('lets an eviction wait for a commit that is on its way', async () => {
      const direct = { clusterName: own.clusterName, addresses: own.addresses };
      const unisocket = { network: { addresses: [`127.0.0.1:${own.members[0].port}`], smartRouting: false } };
      const [slow, quick] = [await open(direct), await open(direct, {}, unisocket)];
      const evictions = [(store) => store.remove('k'), (store) => store.clear(), (store) => store.removeTagged(['t'])];
      for (const evict of evictions) {
        const spec = specOf();
        const [loader, evictor] = [slow, quick].map((backend) => backend.openEngine(SCOPE).open(spec)) as any[];
        const claim = await loader.claim('k', { lease: 60_000, tags: ['t'] });
        // The commit has checked its claim when the link stalls.
        const swap = loader.structure.swap.bind(loader.structure);
        let eviction: Promise<unknown> | undefined;
        loader.structure.swap = (...parameters: unknown[]) => {
          proxy.freeze();
          eviction = evict(evictor).then(() => valueOf(evictor, 'k'));
          setTimeout(() => proxy.restore(), 150);
          return swap(...parameters);
        };
        expect(await claim.commit(write('stale', {}, ['t']))).to.equal(true);
        expect([await eviction, await valueOf(loader, 'k')]).to.eql([undefined, undefined]);
      }
    });

    it('serves no expired entry from a map that holds Java objects', async () => {
      const store = (await open(own)).openEngine(SCOPE).open(specOf({ structure: 'map' }, undefined, 'objects'));
      for (const id of ['first', 'later']) await store.put(id, write('v', { onCreate: 200, onUpdate: 200 }));
      await new Promise((resolve) => setTimeout(resolve, 300));
      expect([await valueOf(store, 'first'), await valueOf(store, 'later')]).to.eql([undefined, undefined]);
    });

    it('says why a byte array cannot be swapped in a map that holds Java objects', async () => {
      const store = (await open(own)).openEngine(SCOPE).open(specOf({ structure: 'map' }, undefined, 'objects'));
      await store.put('bytes', write(Buffer.from('a')));
      const error = await failureOf(store.putIf('bytes', await store.get('bytes'), write(1)));
      expect(error).to.include({ code: 'JCACHE_CONTENDED' });
      expect(error.message).to.contain('in-memory-format');
    });

    it('lets no renewal pass the limit in a map that holds Java objects', async () => {
      const store = (await open(own)).openEngine(SCOPE).open(specOf({ structure: 'map' }, undefined, 'objects'));
      for (const id of ['first limited', 'later limited']) {
        await store.put(id, write('v', { onCreate: 30_000, onUpdate: 30_000, limit: 60_000 }));
        expect((await store.get(id, { renew: 500_000, remaining: true }))!.remaining).to.be.within(1, 60_000);
      }
    });
  });
});
