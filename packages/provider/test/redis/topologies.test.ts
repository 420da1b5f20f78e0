import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { expect } from 'chai';
import { createCluster, createSentinel } from '@redis/client';
import { Layout } from '@jcache/provider/stores/redis/layout';
import { eventually, failureOf } from '../../../../test/support/async.js';
import {
  requireRedis,
  startRedis,
  startRedisCluster,
  startSentinel,
  startTlsRedis,
} from '../../../../test/support/redis.js';
import { ROOT } from '../../../../test/support/requirements.js';
import { range, recordingWatcher, scope, specOf, write } from './support.js';

/** Goes through every kind of request, and expects each to work. */
async function exercise(engine) {
  const store = engine.open(specOf('all'));
  const [watcher, types] = [recordingWatcher(), new Set()];
  await store.watch(watcher);
  await store.subscribe(({ type }) => types.add(type));
  await engine.ping();
  await store.putAll(range(30).map((n) => [n, write(n, n ? 60_000 : Infinity, { tags: [`t${n % 2}`] })]));
  await store.put('brief', write(1, 1));
  await store.renew(1, Infinity);
  const [claim, lock] = [await store.claim(1, { lease: 60_000, tags: ['t'] }), await store.tryLock(1, 60_000)];
  expect([await claim.extend(), await lock.extend(), await claim.commit(write('v'))]).not.to.include(false);
  await lock.release();
  await engine.removeTagged(['t0']);
  await eventually(() => expect([...types]).to.have.members(['CREATED', 'UPDATED', 'REMOVED', 'EXPIRED']));
  expect([(await store.get(1)).value, await store.size(), await engine.find('all')]).to.deep.equal(['v', 15, {}]);
  await store.close();
  await store.has(1);
  await engine.destroy('all');
  expect(watcher.heard).to.include(29).and.not.include('gap');
}

/** Writes until the watcher hears of it after a gap. */
async function expectResumed(store, watcher, id) {
  await eventually(async () => {
    await store.put(id, write('after'));
    expect(watcher.heard).to.include('gap');
    expect(watcher.heard.slice(watcher.heard.lastIndexOf('gap')))
      .to.include('resume')
      .and.include(id);
  }, 30_000);
}

const documentedRules = () =>
  /^ACL SETUSER app on >secret (.*?)\n```/ms.exec(readFileSync(join(ROOT, 'docs/redis.md'), 'utf8'))![1].split(/\s+/);

describe('Redis: topologies and access', function () {
  this.timeout(60_000);
  const test = scope();
  before(function () {
    requireRedis(this);
  });

  it('connects by TLS, to a server that it trusts only', async () => {
    const { server, tlsPort, ca } = await startTlsRedis();
    test.defer(() => server.kill());
    const url = `rediss://127.0.0.1:${tlsPort}`;
    await exercise(test.engine({ url, settings: { tls: { ca } } }));
    expect((await failureOf(test.engine({ url }).ping())).message).to.match(/self.signed certificate/);
  });

  it('needs no more than the ACL in the docs, and says what is wrong with other credentials', async () => {
    const server = await startRedis();
    test.defer(() => server.kill());
    await server.command('ACL', 'SETUSER', 'app', 'on', '>p@ss', ...documentedRules());
    await exercise(test.engine({ url: `redis://app:p%40ss@${server.address}/1`, namespace: undefined }));

    const wrong = await failureOf(test.engine({ url: `redis://app:hunter2@${server.address}` }).ping());
    expect(wrong.message).to.include('WRONGPASS');
    expect(inspect(wrong)).not.to.include('hunter2');
    const outside = test.store({ url: server.url, settings: { username: 'app', password: 'p@ss' } });
    for (const action of [() => outside.get('k'), () => outside.watch(recordingWatcher())]) {
      expect(await failureOf(action))
        .to.include({ code: 'JCACHE_REFUSED' })
        .and.match(/NOPERM/);
    }
  });

  it('shows no password when an old server repeats it', async () => {
    const server = await startRedis('rename-command HELLO ""');
    test.defer(() => server.kill());
    const error = await failureOf(test.engine({ url: server.url, settings: { password: 'hunter2' } }).ping());
    expect(error.message).to.include('HELLO');
    expect(inspect(error)).not.to.include('hunter2');
  });

  it('follows a Sentinel failover, also through the sentinel object of the user', async () => {
    const { master, replica, sentinel, stop } = await startSentinel();
    test.defer(stop);
    const client = createSentinel({ name: 'main', sentinelRootNodes: [{ host: '127.0.0.1', port: sentinel.port }] });
    await client.on('error', () => {}).connect();
    test.defer(() => client.destroy());
    const gone = await startRedis();
    await gone.kill();
    const own = { sentinel: { master: 'main', nodes: [gone.address, sentinel.address] } };
    const unknown = test.engine({ settings: { sentinel: { master: 'other', nodes: [sentinel.address] } } });
    expect((await failureOf(unknown.ping())).message).to.include("no master named 'other'");

    const parties = [own, { client }].map((settings) => ({ store: test.store({ settings }), ...recordingWatcher() }));
    for (const party of parties) await party.store.watch(party);
    await parties[0].store.put('k', write('before'));
    await eventually(async () => expect(await replica.command('EXISTS', `${test.namespace}:{v1}:c:k`)).to.equal(1));
    await master.kill();
    for (const [at, party] of parties.entries()) {
      await expectResumed(party.store, party, at);
      expect((await party.store.get('k'))!.value).to.equal('before');
    }
  });

  it('leaves a master that Sentinel has replaced while it still answers', async () => {
    const { master, replica, sentinel, stop } = await startSentinel();
    test.defer(stop);
    const store = test.store({ settings: { sentinel: { master: 'main', nodes: [sentinel.address] } } });
    await store.has('k');
    await sentinel.command('SENTINEL', 'FAILOVER', 'main');
    let n = 0;
    await eventually(async () => {
      await store.put(++n, write(1));
      expect(await master.command('EXISTS', `${test.namespace}:{v1}:c:~${n}`)).to.equal(0);
    });
    expect(await replica.command('EXISTS', `${test.namespace}:{v1}:c:~${n}`)).to.equal(1);
    expect((await master.command('ROLE'))[0]).to.equal('master');
  });

  describe('on a cluster', () => {
    let cluster: Awaited<ReturnType<typeof startRedisCluster>>, settings;
    before(async () => {
      cluster = await startRedisCluster({ replicated: true });
      settings = { cluster: { nodes: cluster.addresses } };
    });
    after(() => cluster?.stop());

    /** A key of the cache `c` that the node holds, and its slot. */
    async function keyOn(node) {
      const layout = new Layout(test.namespace, true, 0);
      for (let id = 0; ; id++) {
        const key = `${layout.bucketOf(`c:~${id}`).prefix}c:~${id}`;
        const isHere = await node.command('EXISTS', key).then(() => true, () => false); // prettier-ignore
        if (isHere) return { id, slot: String(await node.command('CLUSTER', 'KEYSLOT', key)) };
      }
    }

    it('spreads a cache over the nodes, whatever braces its names hold', async () => {
      const namespace = `{${test.namespace}}`;
      const store = test.store({ url: cluster.nodes[1].url, namespace, settings: { cluster: true } }, '{c}');
      await store.putAll(range(900).map((n) => [`{same}${n}`, write(n)]));
      for (const node of cluster.nodes.slice(0, 3)) expect(await node.command('DBSIZE')).to.be.within(220, 380);
      expect(await store.size()).to.equal(900);
    });

    it('needs no more than the ACL in the docs', async () => {
      for (const node of cluster.nodes) await node.command('ACL', 'SETUSER', 'app', 'on', '>p', ...documentedRules());
      await exercise(test.engine({ namespace: undefined, settings: { ...settings, username: 'app', password: 'p' } }));
    });

    it("works through the user's cluster object", async () => {
      const client = await createCluster({ rootNodes: [{ url: cluster.nodes[0].url }] }).connect();
      test.defer(() => client.destroy());
      await exercise(test.engine({ settings: { client } }));
    });

    it('says to set cluster when a node is taken for a single server', async () => {
      const reads = cluster.nodes.slice(0, 2).map(({ url }) => test.store({ url }).get('k'));
      expect((await failureOf(Promise.all(reads))).message).to.include('cluster: true');
    });

    it('refuses an evict while its slot migrates, and follows the slot', async () => {
      const [from, to] = cluster.nodes.slice(1);
      const [store, watcher] = [test.store({ settings }), recordingWatcher()];
      const { id, slot } = await keyOn(from);
      await store.put(id, write('before'));
      await store.watch(watcher);
      const [fromId, toId] = [await from.command('CLUSTER', 'MYID'), await to.command('CLUSTER', 'MYID')];
      await to.command('CLUSTER', 'SETSLOT', slot, 'IMPORTING', fromId);
      await from.command('CLUSTER', 'SETSLOT', slot, 'MIGRATING', toId);
      expect((await failureOf(store.remove(id))).code).to.equal('JCACHE_UNAVAILABLE');
      const keys = await from.command('CLUSTER', 'GETKEYSINSLOT', slot, '1000');
      await from.command('MIGRATE', '127.0.0.1', `${to.port}`, '', '0', '5000', 'KEYS', ...keys);
      for (const node of [to, from, cluster.nodes[0]]) await node.command('CLUSTER', 'SETSLOT', slot, 'NODE', toId);
      expect((await eventually(() => store.get(id)))!.value).to.equal('before');
      await expectResumed(store, watcher, id);
    });

    it('follows a failover away from the only node that it was given', async () => {
      const [master, , , replica] = cluster.nodes;
      const [store, watcher] = [test.store({ url: master.url, settings: { cluster: true } }), recordingWatcher()];
      const { id } = await keyOn(master);
      await store.watch(watcher);
      await master.kill();
      await replica.command('CLUSTER', 'FAILOVER', 'TAKEOVER');
      await expectResumed(store, watcher, id);
    });
  });
});
