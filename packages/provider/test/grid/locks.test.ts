import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { expect } from 'chai';
import { Hazelcast, createCacheManager } from 'jcache';
import { eventually, failureOf, gate, nextTurn } from '../../../../test/support/async.js';
import { requireJava, sharedCluster } from '../../../../test/support/hazelcast.js';
import { recordingLogger } from '../../../../test/support/recording-logger.js';
import { ClientConfig } from '../../src/config/model/index.js';
import { CLIENT } from '../../src/instance/starting.js';
import { PATIENT, clientInstance } from '../hazelcast/support.js';
import { onBothEngines, uniqueName } from './support.js';

const isPending = (promise: Promise<unknown>, wait = 100) =>
  Promise.race([promise.then(() => false), sleep(wait, true)]);

onBothEngines('key locks', (grid) => {
  const pair = (name = uniqueName()) => [grid.instance.getMap<any, any>(name), grid.other.getMap<any, any>(name)];

  it('exclude tasks of one instance and of another', async () => {
    const maps = pair();
    const increment = (map) =>
      map.withLock('n', async () => {
        const count = (await map.get('n')) ?? 0;
        await nextTurn();
        await map.set('n', count + 1);
      });
    await Promise.all(Array.from({ length: 40 }, (_, index) => increment(maps[index % 2])));
    expect([await maps[0].get('n'), await maps[0].isLocked('n')]).to.deep.equal([40, false]);
  });

  it("hold back every write but the owner's, and no read", async () => {
    const [map, other] = pair();
    await map.set('k', 'first');
    const handle = await map.lock('k');
    const writes = [
      map.set('k', 'same instance'),
      other.putAll([
        ['k', 'other instance'],
        ['free', 1],
      ]),
    ];
    await handle.run(() => map.set('k', 'owner', '1h'));
    expect(await isPending(Promise.any(writes))).to.equal(true);
    expect([
      await other.get('k'),
      await other.isLocked('k'),
      await other.tryLock('k'),
      await map.tryLock('k'),
    ]).to.deep.equal(['owner', true, undefined, undefined]);
    expect([await handle.release(), await handle.release(), handle.isHeld()]).to.deep.equal([true, false, false]);
    await Promise.all(writes);
    expect(await map.get('k')).to.contain('instance');
    expect((await failureOf(handle.run(() => 1))).code).to.equal('JCACHE_LOCK_LOST');
  });

  it('can be taken again by the owner, and are released by a throw', async () => {
    const [map, other] = pair();
    const failure = await failureOf(
      map.withLock('a', async () => {
        await map.withLock('b', () =>
          map.withLock('a', () =>
            map.putAll([
              ['a', 1],
              ['b', 2],
              ['c', 3],
            ]),
          ),
        );
        expect([await other.isLocked('a'), await other.isLocked('b')]).to.deep.equal([true, false]);
        throw new Error('mine');
      }),
    );
    expect([failure.message, await other.isLocked('a'), await other.size()]).to.deep.equal(['mine', false, 3]);
  });

  it('end a wait at its limit or its signal', async () => {
    const maps = pair();
    {
      await using held = await maps[0].lock('k');
      for (const map of maps) {
        expect((await failureOf(map.withLock('k', () => expect.fail(), { timeout: 30 }))).code).to.equal(
          'JCACHE_LOCK_TIMEOUT',
        );
        expect((await failureOf(map.lock('k', { signal: AbortSignal.timeout(30) }))).name).to.equal('TimeoutError');
      }
      expect((await failureOf(maps[0].lock('k', { leas: 1 } as any))).message).to.contain("Did you mean 'lease'");
      expect(held.isHeld()).to.equal(true);
    }
    expect(await (await maps[1].tryLock('k'))!.release()).to.equal(true);
  });

  it('end with their lease, after which the former owner cannot write', async () => {
    const [map, other] = pair();
    const [entered, overtaken] = [gate(), gate()];
    let refusal;
    const slow = async () => {
      entered.open();
      await overtaken.promise;
      refusal = await failureOf(map.set('k', 'late'));
    };
    const outcome = failureOf(map.withLock('k', slow, { lease: 500 }));
    await entered.promise;
    await other.set('k', 'next');
    overtaken.open();
    expect([(await outcome).code, refusal.code, await map.get('k')]).to.deep.equal([
      'JCACHE_LOCK_LOST',
      'JCACHE_LOCK_LOST',
      'next',
    ]);
  });

  it('do not pass to a listener, nor to a task that outlives them', async () => {
    const [map] = pair();
    const [heard, later] = [gate(), gate()];
    await map.addEntryListener({ added: async () => heard.open(await map.tryLock('k')) });
    let straggler;
    await map.withLock('k', async () => {
      await map.set('k', 1);
      expect(await heard.promise).to.equal(undefined);
      straggler = later.promise.then(() => map.set('k', 2));
    });
    await map.withLock('k', async () => {
      later.open();
      expect(await isPending(straggler)).to.equal(true);
    });
    await straggler;
  });

  it('keep their entries through a clear and an eviction', async () => {
    const [map, other] = pair();
    await map.putAll([
      ['kept', 1],
      ['gone', 2],
    ]);
    const held = await map.lock('kept');
    await other.clear();
    await other.evictAll();
    expect([await other.evict('kept'), await map.keySet()]).to.deep.equal([false, ['kept']]);
    await held.release();
  });

  it("do not hold up a cache's load of the key", async () => {
    const [map] = pair();
    await using manager = await createCacheManager({ hazelcastInstance: grid.other });
    const cache = await manager.getOrCreateCache(map.getName());
    await map.withLock('k', async () => {
      expect(await cache.getOrLoad('k', () => 'loaded')).to.equal('loaded');
      await map.delete('k');
    });
    expect(await map.get('k')).to.equal(undefined);
  });

  it("are atomic against a cache's conditional writes", async () => {
    const [map] = pair();
    await using manager = await createCacheManager({ hazelcastInstance: grid.other });
    const cache = await manager.getOrCreateCache<string, number>(map.getName());
    await map.set('n', 0);
    const count = async (read, replace) => {
      for (let done = 0; done < 20;) {
        const value = await read();
        if (await replace(value, value + 1)) done++;
      }
    };
    await Promise.all([
      count(
        () => map.get('n'),
        (old, next) => map.replaceIfSame('n', old, next),
      ),
      count(
        () => cache.get('n'),
        (old, next) => cache.replace('n', old, next),
      ),
    ]);
    expect(await map.get('n')).to.equal(40);
  });
});

describe('key locks and a shutdown', () => {
  it('fails those who wait', async () => {
    const instance = await Hazelcast.newHazelcastInstance({});
    const map = instance.getMap('m');
    const handle = await map.lock('k');
    const waiting = failureOf(map.set('k', 1));
    await nextTurn();
    await instance.shutdown();
    expect([(await waiting).code, handle.isHeld()]).to.deep.equal(['JCACHE_CLOSED', false]);
  });
});

describe('key locks across processes', function () {
  this.timeout(180_000);
  let cluster;
  let instance;
  before(async function () {
    requireJava(this);
    instance = await clientInstance((cluster = await sharedCluster()));
  });
  after(() => instance?.shutdown());

  const program = (...args: string[]) =>
    promisify(execFile)(process.execPath, [
      '--import',
      'tsx',
      join(import.meta.dirname, 'locks-program.ts'),
      cluster.url,
      ...args,
    ]);

  it("are those of Hazelcast's own client", async () => {
    const map = instance.getMap(uniqueName());
    const theirs = await instance.parts.backend.connection.driver.publicClient.getMap(map.getName());
    expect(await map.withLock('k', () => theirs.tryLock('k'))).to.equal(false);
    await theirs.lock('k');
    expect(await map.tryLock('k')).to.equal(undefined);
    await theirs.unlock('k');
  });

  it('make 2 processes x 200 increments total 400', async () => {
    const name = uniqueName();
    await Promise.all([program('count', name), program('count', name)]);
    expect(await instance.getMap(name).get('total')).to.equal(400);
  });

  it("outlast the members' lease and a request's deadline while the owner lives, and no longer", async () => {
    const map = instance.getMap(uniqueName());
    const config = new ClientConfig({ clusterName: cluster.clusterName, network: { addresses: cluster.addresses } });
    const options = {
      ...PATIENT,
      requestTimeout: 4000,
      holdsProcess: false,
      waitForCluster: true,
      logger: recordingLogger(),
    };
    await using hasty = await CLIENT.start(uniqueName(), config, options);
    const handle = await map.lock('alive');
    const writing = hasty.getMap(map.getName()).set('alive', 1);

    expect((await failureOf(program('die', map.getName()))).signal).to.equal('SIGKILL');
    expect(await map.isLocked('killed')).to.equal(true);
    await eventually(async () => expect(await map.isLocked('killed')).to.equal(false), 60_000);

    expect([await isPending(writing), await handle.release()]).to.deep.equal([true, true]);
    await writing;
  });
});
