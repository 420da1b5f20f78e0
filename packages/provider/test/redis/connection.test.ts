import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { expect } from 'chai';
import { createClient } from '@redis/client';
import { eventually, failureOf, nextTurn } from '../../../../test/support/async.js';
import { Proxy } from '../../../../test/support/proxy.js';
import { requireRedis, startRedis, type TestRedis } from '../../../../test/support/redis.js';
import { recordingWatcher, scope, specOf, write } from './support.js';

const requestTimeout = 400;
const block = (milliseconds: number) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);

describe('Redis: the connection', () => {
  const test = scope();
  let server: TestRedis, proxy: Proxy, url: string;
  before(async function () {
    requireRedis(this);
    server = await startRedis();
  });
  after(() => server?.kill());
  beforeEach(async () => {
    proxy = await Proxy.start(server.port);
    url = `redis://127.0.0.1:${proxy.port}`;
    test.defer(() => proxy.stop());
  });

  async function connected(options = {}) {
    const store = test.store({ url, requestTimeout, ...options });
    await eventually(() => store.put('k', write('first')));
    return store;
  }
  const valueOf = async (store) => (await eventually(() => store.get('k')))?.value;

  it('works once a server that was down at start-up appears', async () => {
    await server.kill();
    const engine = test.engine({ url: server.url });
    const error = await failureOf(engine.ping());
    expect(error.code).to.equal('JCACHE_UNAVAILABLE');
    expect(error.message).to.include(server.address).and.include('ECONNREFUSED');
    await server.restart();
    await eventually(() => engine.ping());
  });

  it('gives the first connection its own limit, and later requests theirs', async () => {
    proxy.freeze();
    const engine = test.engine({ url, requestTimeout: 50, connectTimeout: 400 });
    expect(await failureOf(engine.ping()))
      .to.include({ code: 'JCACHE_TIMEOUT' })
      .and.match(/400 ms/);
    expect(await failureOf(engine.ping()))
      .to.include({ code: 'JCACHE_TIMEOUT' })
      .and.match(/ 50 ms/);
  });

  it('replaces a frozen connection, and refuses what arrives on it afterwards', async () => {
    const store = await connected();
    const [link] = proxy.links;
    link.freeze();
    expect((await failureOf(store.put('k', write('late')))).code).to.equal('JCACHE_TIMEOUT');
    await eventually(() => store.put('k', write('newer')));
    link.resume();
    await eventually(() => expect(proxy.links).not.to.include(link));
    expect(await server.command('INFO', 'errorstats')).to.include('errorstat_ERR');
    expect(await valueOf(store)).to.equal('newer');
  });

  it('never sends a request that missed its deadline while connecting', async () => {
    const store = await connected();
    proxy.freeze();
    proxy.cut();
    await failureOf(store.get('k'));
    expect((await failureOf(store.put('k', write('late')))).code).to.equal('JCACHE_TIMEOUT');
    proxy.restore();
    expect(await valueOf(store)).to.equal('first');
  });

  it('fails a request whose reply is cut, and matches later replies to their requests', async () => {
    const store = await connected();
    await store.put('large', write('x'.repeat(5000)));
    void proxy.cutMidReply('xxx');
    expect((await failureOf(store.get('large'))).code).to.equal('JCACHE_UNAVAILABLE');
    expect(await valueOf(store)).to.equal('first');
  });

  it('does not blame the server for a blocked event loop', async () => {
    const store = await connected();
    const unsent = store.get('k');
    block(requestTimeout * 1.5);
    expect((await unsent)!.value).to.equal('first');
    const sent = store.get('k');
    await nextTurn();
    block(requestTimeout * 1.5);
    expect((await sent)!.value).to.equal('first');
  });

  it('reports a gap when the subscription alone dies in silence, and resumes', async () => {
    const store = await connected();
    const watcher = recordingWatcher();
    await store.watch(watcher);
    [...proxy.links].at(-1)!.freeze();
    await eventually(() => expect(watcher.heard).to.deep.equal(['gap', 'resume']));
    await store.put('k', write(2));
    await eventually(() => expect(watcher.heard).to.deep.equal(['gap', 'resume', 'k']));
  });

  it('has its subscriptions back by the time a request goes through', async () => {
    const store = await connected();
    const watcher = recordingWatcher();
    await store.watch(watcher);
    proxy.refuse();
    await eventually(() => expect(watcher.heard).to.deep.equal(['gap']));
    expect((await failureOf(store.subscribe(() => {}))).code).to.equal('JCACHE_UNAVAILABLE');
    proxy.restore();
    await eventually(() => store.put('k', write(2)));
    await eventually(() => expect(watcher.heard).to.deep.equal(['gap', 'resume', 'k']));
  });

  it('finishes what was sent before it closes, then refuses more and drops its sockets', async () => {
    const engine = test.engine({ url });
    const store = engine.open(specOf('c'));
    await store.watch(recordingWatcher());
    const [put] = await Promise.all([store.put('k', write(1)), engine.close()]);
    expect(put).to.deep.equal({ existed: false });
    expect((await failureOf(store.get('k'))).code).to.equal('JCACHE_CLOSED');
    await eventually(() => expect(proxy.links.size).to.equal(0));
  });

  it('lets a process exit when idle or closed, but not in the middle of a request', async () => {
    const program = join(import.meta.dirname, 'exiting-program.ts');
    const { stdout } = await promisify(execFile)(process.execPath, [
      '--import=tsx',
      program,
      server.url,
      test.namespace,
    ]);
    expect(stdout).to.equal('done\n');
  });

  describe("with the user's client", () => {
    async function userClient(options = {}) {
      const client = createClient({ url, socket: { reconnectStrategy: 20 }, ...options }).on('error', () => {});
      test.defer(() => client.destroy());
      return client;
    }

    it('uses it with its database, hears events, and leaves it open', async () => {
      const client = await (await userClient({ RESP: 2, database: 5 })).connect();
      const engine = test.engine({ settings: { client: client.withTypeMapping({ 36: Buffer }) } });
      const store = engine.open(specOf('c'));
      await store.put('k', write('mine'));
      expect([await valueOf(store), await store.size(), proxy.accepted]).to.deep.equal(['mine', 1, 1]);
      const watcher = recordingWatcher();
      await store.watch(watcher);
      await test.store({ url: `${server.url}/5` }).remove('k');
      await eventually(() => expect(watcher.heard).to.deep.equal(['k']));
      await engine.close();
      await eventually(() => expect(proxy.links.size).to.equal(1));
      expect(await client.ping()).to.equal('PONG');
    });

    it('says so if it is not connected, and works once it is', async () => {
      const client = await userClient();
      const engine = test.engine({ settings: { client } });
      expect((await failureOf(engine.ping())).message).to.include('connect()');
      await client.connect();
      await engine.ping();
    });

    it('takes a request that missed its deadline out of the offline queue', async () => {
      const client = await (await userClient()).connect();
      const store = await connected({ url: undefined, settings: { client } });
      proxy.refuse();
      await eventually(() => expect(client.isReady).to.equal(false));
      expect((await failureOf(store.put('k', write('late')))).code).to.equal('JCACHE_TIMEOUT');
      proxy.restore();
      await eventually(() => expect(client.isReady).to.equal(true));
      await sleep(20);
      expect(await valueOf(test.store({ url: server.url }))).to.equal('first');
      expect(await valueOf(store)).to.equal('first');
    });
  });
});
