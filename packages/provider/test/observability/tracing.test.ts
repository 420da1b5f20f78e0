import { Console } from 'node:console';
import { Writable } from 'node:stream';
import { expect } from 'chai';
import { CacheEvict, CachePut, CacheResult, Cacheable, cached, enableCaching, type CacheManagerOptions } from 'jcache';
import { pino } from 'pino';
import { failureOf, gate } from '../../../../test/support/async.js';
import { useManagers } from './support.js';

class Books {
  @Cacheable({ cacheNames: 'books', key: '#id', condition: '#id > 0', unless: '#result == null' })
  async find(id, found: unknown = 'a book') {
    return found;
  }
  @CachePut({ cacheNames: 'books', key: '#id' }) async save(id) {
    return 'a new book';
  }
  @CacheEvict('books') async remove(id) {}
  @CacheEvict({ cacheNames: 'books', allEntries: true }) async removeAll() {}
  @CacheResult({ cacheName: 'books', skipGet: true }) async reload(id) {}
}

describe('seeing what a call did', () => {
  const world = useManagers();
  const books = new Books();

  async function open(options?: CacheManagerOptions) {
    const cacheManager = await world.open(options);
    world.undo.push(enableCaching({ cacheManager }));
    return cacheManager;
  }

  describe('with JCACHE_DEBUG', () => {
    beforeEach(() => void (process.env.JCACHE_DEBUG = '1'));
    const lines = () => world.logger.lines.debug.splice(0);
    async function whyMissed(id) {
      lines();
      await books.find(id);
      return /^Books.find: miss in 'books' for key \d+: (.*)/m.exec(lines().join('\n'))?.[1];
    }

    it('says for each call hit, miss or skipped, and why', async () => {
      await open();
      for (const id of [1, 1, 1, 0]) await books.find(id);
      await books.find(2, null);
      await books.reload(3);
      await books.save(1);
      await books.remove(1);
      await books.removeAll();
      expect(lines()).to.eql([
        "Books.find: miss in 'books' for key 1: nothing was stored under this key",
        "Books.find: hit in 'books' for key 1: a live entry",
        "Books.find: hit in 'books' for key 1: a live entry",
        'Books.find: skipped: the condition of @Cacheable is false',
        "Books.find: miss in 'books' for key 2: nothing was stored under this key",
        'Books.find: skipped: the result is not stored, because `unless` holds',
        "Books.reload: skipped in 'books' for key 3: skipGet is set",
        "Books.save: put in 'books' for key 1: @CachePut stores",
        "Books.remove: evict in 'books' for key 1: @CacheEvict removes the entry",
        "Books.removeAll: evict in 'books': @CacheEvict removes all entries",
      ]);
    });

    const causes: Record<string, () => unknown> = {
      'the entry expired': () => world.clock.advance(60_000),
      'the entry was evicted or removed': () => books.remove(1),
      'the entry was dropped for space: the cache is full, or the value alone is over maxBytes': () => books.find(2),
      'the cache was cleared, or the entry is stale': () => books.removeAll(),
    };
    for (const [reason, cause] of Object.entries(causes)) {
      it(`explains a miss: ${reason}`, async () => {
        await open({ defaults: { timeToLive: '1m', maxEntries: 1, evictionPolicy: 'LRU' } });
        await books.find(1);
        await cause();
        expect(await whyMissed(1)).to.equal(reason);
      });
    }

    it('explains a miss by what became of the last load', async () => {
      await open({ defaults: { storeByValue: true } });
      await books.find(1, null);
      expect(await whyMissed(1)).to.equal('the last result was left out by `unless`');
      await books.find(2, { format: () => '' });
      expect(await whyMissed(2)).to.equal('the last result could not be cached; a warning says why');
      await failureOf(books.find(3, Promise.reject(new Error('no'))));
      expect(await whyMissed(3)).to.equal('the last load failed');

      const slow = gate();
      const loading = [books.find(4, slow.promise), whyMissed(4)];
      await books.remove(4);
      slow.open('old');
      expect((await Promise.all(loading))[1]).to.equal('another call is loading this key');
      expect(await whyMissed(4)).to.equal('the key was evicted or put during its last load');
    });

    it('shows the type of a key, and follows a synchronous function', async () => {
      await open();
      const echo = cached(function echo(id) {
        return id;
      }, 'c');
      for (const id of [1, '1', 1, 1]) echo(id);
      expect(lines().map((line) => line.split(': ')[1])).to.eql([
        "miss in 'c' for key 1",
        "miss in 'c' for key '1'",
        "hit in 'c' for key 1",
        "hit in 'c' for key 1",
      ]);
    });

    it('says when caching is off', async () => {
      await open({ properties: { 'spring.cache.type': 'none' } });
      await books.find(1);
      expect(lines()).to.eql(['Books.find: skipped: caching is off']);
    });

    it('follows a remote cache, and its outage', async function () {
      const { manager, proxy } = await world.openRemote(this);
      world.undo.push(enableCaching({ cacheManager: manager }));
      expect(await whyMissed(1)).to.equal('the engine has no live entry under this key');
      await books.find(1);
      expect(lines()).to.eql(["Books.find: hit in 'books' for key 1: a live entry"]);
      proxy.refuse();
      await books.find(1);
      const traced = lines().filter((line) => line.startsWith('Books.find'));
      expect(traced[0]).to.include("error in 'books' for key 1: get failed");
      expect(traced[1]).to.equal("Books.find: miss in 'books' for key 1: the cache could not be read");
    });

    for (const value of ['', '0', 'false', 'off']) {
      it(`says nothing when it is '${value}'`, async () => {
        process.env.JCACHE_DEBUG = value;
        await open();
        await books.find(1);
        expect(lines()).to.eql([]);
      });
    }

    it('writes to pino and to a console', async () => {
      const written: string[] = [];
      const stream = new Writable({ write: (chunk, _, done) => (written.push(String(chunk)), done()) });
      for (const logger of [pino({ level: 'debug' }, stream), new Console(stream)]) {
        await open({ logger });
        await books.find(1);
      }
      const byPino = written.slice(0, 2).map((line) => JSON.parse(line));
      expect(byPino.map(({ level }) => level)).to.eql([30, 20]);
      expect(written.slice(2)).to.eql(byPino.map(({ msg }) => `${msg}\n`));
      expect(written[2]).to.include('nothing else is configured');
      expect(written[3]).to.include('Books.find: miss');
    });
  });

  describe('on diagnostics channels', () => {
    it('publishes each call, also of a method that was hot before, and logs nothing', async () => {
      await open();
      for (let call = 0; call < 5; call++) await books.find(1);
      const calls = world.listenTo('jcache:call');
      for (const id of [1, 2, 0]) await books.find(id);
      const of = (cache, key, outcome, reason) => ({ method: 'Books.find', cache, key, outcome, reason });
      expect(calls).to.eql([
        of('books', 1, 'hit', 'a live entry'),
        of('books', 2, 'miss', 'nothing was stored under this key'),
        of(undefined, undefined, 'skipped', 'the condition of @Cacheable is false'),
      ]);
      expect(world.logger.lines.debug).to.eql([]);
    });

    it('publishes each load of a method or a loader, with its time', async () => {
      const manager = await open();
      const loads = world.listenTo('jcache:load');
      await books.find(1);
      await books.find(1);
      await failureOf(books.find(2, Promise.reject(new Error('no'))));
      await (await manager.createCache('loaded', { loader: { load: () => 'value' } })).get({ id: 3 });
      expect(loads.map(({ milliseconds, ...rest }) => (expect(milliseconds).to.be.above(0), rest))).to.eql([
        { cache: 'books', key: 1, failed: false },
        { cache: 'books', key: 2, failed: true },
        { cache: 'loaded', key: { id: 3 }, failed: false },
      ]);
    });

    it("publishes an engine's errors", async function () {
      const { manager, proxy } = await world.openRemote(this);
      const cache = await manager.createCache('books');
      const errors = world.listenTo('jcache:error');
      proxy.refuse();
      const error = await failureOf(cache.get(1));
      expect(errors).to.eql([{ cache: 'books', error }]);
    });
  });
});
