import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { eventually, failureOf } from '../../../../test/support/async.js';
import { Proxy } from '../../../../test/support/proxy.js';
import { requireRedis, startRedis, type TestRedis } from '../../../../test/support/redis.js';
import { range, recordingWatcher, scope, specOf, write } from './support.js';

describe('Redis: the store on the server', () => {
  const test = scope();
  let server: TestRedis, url: string;
  before(async function () {
    requireRedis(this);
    ({ url } = server = await startRedis());
  });
  after(() => server?.kill());

  const key = (member: string) => `${test.namespace}:{v1}:${member}`;
  /** All of this test's keys but the record of caches. */
  const keys = async () =>
    (await server.command('KEYS', `${test.namespace}:*`))
      .map((name) => name.slice(key('').length))
      .filter((name) => name !== '~caches');

  async function recordedStore() {
    const proxy = await Proxy.start(server.port);
    test.defer(() => proxy.stop());
    proxy.records = true;
    const store = test.store({ url: `redis://127.0.0.1:${proxy.port}` });
    await store.has('warm');
    const [link] = proxy.links;
    const commandsOf = async (action: () => unknown) => {
      link.sent = '';
      await action();
      return Array.from(link.sent.matchAll(/\*\d+\r\n\$\d+\r\n([A-Z]+)\r\n/g), (match) => match[1]);
    };
    return { store, link, commandsOf };
  }

  describe('requests', () => {
    it('makes a plain hit with one GET, and any other with one script call', async () => {
      const { store, commandsOf } = await recordedStore();
      await store.put('plain', write(new Date(0), 60_000, { limit: 90_000 }));
      expect(await commandsOf(() => store.get('plain'))).to.deep.equal(['GET']);
      await test.store({ url }).put('tagged', write(1, 60_000, { tags: ['t'] }));
      await store.get('tagged');
      expect(await commandsOf(() => store.get('tagged'))).to.deep.equal(['EVALSHA']);
    });

    it('sends concurrent calls without waiting for replies', async () => {
      const { store, link } = await recordedStore();
      link.sent = '';
      link.server.pause();
      const calls = Promise.all(range(20).flatMap((n) => [store.put('k', write(n)), store.get('k')]));
      await eventually(() => expect(link.sent.match(/\r\n(GET|EVALSHA)\r\n/g)).to.have.length(40));
      link.resume();
      await calls;
    });

    it('keeps the order of calls across a flushed script cache', async () => {
      const store = test.store({ url });
      await store.put('k', write(-1));
      await server.command('SCRIPT', 'FLUSH');
      const reads = range(50).map((n) => (void store.put('k', write(n)), store.get('k')));
      expect((await Promise.all(reads)).map((entry) => entry!.value)).to.deep.equal(range(50));
    });

    it('never lets an earlier write land on a later one when another process reloads the script', async () => {
      const { store, link } = await recordedStore();
      await server.command('SCRIPT', 'FLUSH');
      link.server.pause();
      const earlier = failureOf(store.put('k', write('earlier')));
      const unrelated = store.put('other', write('kept'));
      await eventually(() => expect(link.server.readableLength).to.be.above(0));
      await test.store({ url }).has('k');
      const later = store.put('k', write('later'));
      await eventually(async () => expect(await server.command('GET', key('c:k'))).to.equal('"later"'));
      link.resume();
      await Promise.all([later, unrelated]);
      expect((await earlier).code).to.equal('JCACHE_UNAVAILABLE');
      expect((await store.getAll(['k', 'other'])).map((entry) => entry.value)).to.deep.equal(['later', 'kept']);
    });

    it('splits bulk work by count and by size', async () => {
      const { store, commandsOf } = await recordedStore();
      expect(await commandsOf(() => store.putAll(range(1200).map((n) => [n, write(n)])))).to.have.length(3);
      expect(await commandsOf(() => store.removeAll(range(1200)))).to.have.length(3);
      const large = write('x'.repeat(600_000));
      expect(await commandsOf(() => store.putAll(range(3).map((n) => [n, large])))).to.have.length(3);
    });
  });

  it('keeps caches and namespaces apart, whatever their names hold', async () => {
    const names = ['a', 'a:b', 'a*', '*', '?', '[a]', '{a}', 'a%3Ab', '~tag', '\\', '', '\ud800', '\ufffd'];
    const stores = [
      ...names.map((name) => test.store({ url }, name)),
      ...names.map((name) => test.store({ url, namespace: `${test.namespace}:${name}` }, 'a')),
    ];
    const ids = ['b:k', 'k', '{v1}:a:*'];
    for (const [at, store] of stores.entries()) {
      await store.putAll(ids.map((id) => [id, write(at, Infinity, { tags: [id === 'k' ? '*' : 't'] })]));
    }
    for (const [at, store] of stores.entries()) {
      expect((await store.getAll(ids)).map((entry) => entry.value)).to.deep.equal([at, at, at]);
      expect(await store.removeTagged(['*'])).to.equal(1);
      expect(await store.size()).to.equal(2);
      await store.clear();
      expect(await store.size()).to.equal(0);
    }
  });

  describe('bookkeeping', () => {
    it('goes with its entries, however they are removed', async () => {
      const store = test.store({ url });
      await store.subscribe(() => {});
      const removals = [
        () => store.removeAll(range(700)),
        () => store.removeTagged(['a']),
        () => store.clear(),
        () => store.getAll(range(700), { renew: 0 }),
        () => store.putAll(range(700).map((n) => [n, write(n, 0)])),
      ];
      for (const remove of removals) {
        await store.putAll(range(700).map((n) => [n, write(n, 60_000, { tags: ['a', `own${n}`] })]));
        await remove();
        expect(await keys(), String(remove)).to.deep.equal([]);
      }
    });

    it('expires with its entries, claims and locks', async () => {
      const store = test.store({ url });
      await store.put('eternal', write(1, Infinity, { tags: ['t'] }));
      await store.put('brief', write(1, 50, { tags: ['t'], grace: 50 }));
      await store.claim('claimed', { lease: 50, tags: ['t'] });
      await store.tryLock('locked', 50);
      await store.remove('eternal');
      await eventually(async () => expect(await keys()).to.deep.equal([]));
    });

    it('lasts as long as a renewed entry', async () => {
      const store = test.store({ url });
      await store.put('k', write(1, 10_000, { tags: ['t'] }));
      await store.renew('k', 600_000);
      expect(await server.command('PTTL', key('~tag:t'))).to.be.above(500_000);
    });

    it('does not grow with entries that expire or are evicted', async () => {
      const store = test.store({ url });
      await store.put('kept', write(1, Infinity, { tags: ['t'] }));
      for (const round of range(20)) {
        const ids = range(50).map((n) => `${round}.${n}`);
        await store.putAll(ids.map((id, n) => [id, write(1, n % 2 ? 1 : Infinity, { tags: ['t'] })]));
        await server.command('DEL', ...ids.map((id) => key(`c:${id}`)));
      }
      expect(await server.command('ZCARD', key('~tag:t'))).to.be.below(150);
    });

    it('serves no entry and honours no claim whose index was evicted', async () => {
      const store = test.store({ url });
      await store.put('k', write('old', 60_000, { tags: ['t'], grace: 60_000 }));
      const claim = await store.claim('a', { lease: 60_000, tags: ['t'] });
      await server.command('DEL', key('~tag:t'), key('~claim-tag:t'));
      await store.removeTagged(['t']);
      await store.put('newer', write(1, 60_000, { tags: ['t'] }));
      expect(await test.store({ url }).get('k')).to.equal(undefined);
      expect(await claim!.commit(write('old'))).to.equal(false);
    });

    it('evicts by tag in caches whose record was evicted', async () => {
      const store = test.store({ url });
      await store.put('k', write(1, Infinity, { tags: ['t'] }));
      await server.command('DEL', key('~caches'));
      await test.engine({ url }).removeTagged(['t']);
      expect(await store.has('k')).to.equal(false);
    });

    it('spares an entry that expired with a tag and came back without it', async () => {
      const store = test.store({ url });
      await store.put('other', write(1, Infinity, { tags: ['t'] }));
      await store.put('k', write(1, 1, { tags: ['t'] }));
      await sleep(5);
      await store.put('k', write(2));
      expect(await store.removeTagged(['t'])).to.equal(1);
      expect(await store.has('k')).to.equal(true);
    });

    it('tells near caches of a tagged entry that the server had evicted', async () => {
      const store = test.store({ url });
      await store.put('k', write(1, Infinity, { tags: ['t'] }));
      const watcher = recordingWatcher();
      await store.watch(watcher);
      await server.command('DEL', key('c:k'));
      await store.removeTagged(['t']);
      await eventually(() => expect(watcher.heard).to.deep.equal(['k']));
    });
  });

  describe('a full server', () => {
    async function smallServer(policy: string) {
      const small = await startRedis('maxmemory 3mb', `maxmemory-policy ${policy}`);
      test.defer(() => small.kill());
      return test.store({ url: small.url });
    }
    const filler = 'x'.repeat(2000);

    it('leaves nothing to serve after a tag evict, whatever it has evicted', async () => {
      const store = await smallServer('allkeys-random');
      const tags = range(40).map(String);
      for (const round of range(60)) {
        await store.putAll(tags.map((tag) => [`${round}.${tag}`, write(filler, Infinity, { tags: [tag] })]));
      }
      await store.removeTagged(tags);
      expect(await store.size()).to.equal(0);
    });

    it('refuses writes clearly if it may not evict, and still reads and removes', async () => {
      const store = await smallServer('noeviction');
      const error = await failureOf(async () => {
        for (const n of range(3000)) await store.put(n, write(filler));
      });
      expect(error.code).to.equal('JCACHE_REFUSED');
      expect(error.message).to.include('OOM');
      expect(await store.has(0)).to.equal(true);
      await store.clear();
      await store.put(0, write(1));
    });
  });

  describe('expired events', () => {
    async function listen(store) {
      const events: unknown[][] = [];
      const unsubscribe = await store.subscribe(({ type, id, previous }) => {
        if (type !== 'CREATED') events.push([type, id, previous?.value]);
      });
      return { events, unsubscribe };
    }

    it('come once to each process, with the old value, for entries that nobody reads', async () => {
      const store = test.store({ url });
      const listeners = [await listen(store), await listen(test.store({ url }))];
      await test.store({ url }).putAll(range(250).map((n) => [n, write(`v${n}`, 20)]));
      await eventually(() => listeners.forEach(({ events }) => expect(events).to.have.length(250)));
      await store.getAll(range(250));
      await store.put('last', write(0));
      await store.remove('last');
      for (const { events } of listeners) {
        await eventually(() => expect(events.at(-1)).to.deep.equal(['REMOVED', 'last', 0]));
        expect(events.slice(0, -1).map(String)).to.have.members(range(250).map((n) => `EXPIRED,${n},v${n}`));
      }
    });

    it('come for entries that were written before the listener came', async () => {
      const store = test.store({ url });
      await store.put('k', write('v', 60_000));
      const { events } = await listen(store);
      await eventually(async () => expect(await keys()).to.include('~copy:c:k'));
      await server.command('DEL', key('c:k'));
      await store.get('k');
      await eventually(() => expect(events).to.deep.equal([['EVICTED', 'k', 'v']]));
    });

    it('come before the creation that follows', async () => {
      const store = test.store({ url });
      const types: string[] = [];
      await store.subscribe(({ type }) => types.push(type));
      await store.put('k', write(1, 1));
      await sleep(5);
      await store.put('k', write(2));
      await eventually(() => expect(types).to.deep.equal(['CREATED', 'EXPIRED', 'CREATED']));
    });

    it('cost nothing while nobody listens', async () => {
      const store = test.store({ url });
      await (await listen(store)).unsubscribe();
      await store.put('k', write(1, 60_000));
      expect(await keys()).to.deep.equal(['c:k']);
    });
  });

  it('keeps databases apart, events included', async () => {
    const [three, four] = [test.store({ url: `${url}/3` }), test.store({ url, settings: { database: 4 } })];
    const watcher = recordingWatcher();
    await four.watch(watcher);
    await three.put('in three', write(1));
    await four.put('in four', write(1));
    await eventually(() => expect(watcher.heard).to.deep.equal(['in four']));
    expect([await four.has('in three'), await three.size(), await keys()]).to.deep.equal([false, 1, []]);
  });

  it('records a cache again on a server that came back empty', async () => {
    const engine = test.engine({ url });
    const store = engine.open(specOf('c'));
    await store.has('k');
    await server.restart();
    await eventually(async () => {
      await store.has('k');
      expect(await engine.find('c')).to.deep.equal({});
    });
  });
});
