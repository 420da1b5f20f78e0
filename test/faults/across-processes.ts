import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { eventually, failureOf } from '../support/async.js';
import { timed, type App, type Scenario } from './stage.js';

/** Each way to invalidate the key `k`. */
export const INVALIDATIONS: Record<string, (app: App) => Promise<unknown>> = {
  'an evict': (app) => app.evict('k'),
  'a put': (app) => app.put('k', 'k v2'),
  'a clear': (app) => app.clear(),
  'a tag evict': (app) => app.evictTag('k'),
  'a tag evict in one cache': (app) => app.evictTagInCache('k'),
};

const LIFETIME_MS = 300;

export function acrossProcesses(scenario: Scenario) {
  describe('guarantee 1: one run for concurrent misses', () => {
    scenario('holds for four processes with 50 callers each', async (stage) => {
      const { source } = stage;
      const apps = await stage.apps(4);
      await Promise.all(apps.map((app) => app.api('containsKey', 'k')));
      const load = source.holdNext();
      const answers = Promise.all(apps.map((app) => app.getAtOnce('k', 50)));
      await load.began;
      await sleep(200);
      load.release();
      expect((await answers).flat()).to.deep.equal(Array(200).fill('k v1'));
      expect(source.asked).to.deep.equal(['k']);
    });

    scenario('shares no failure between processes: the next one runs the method', async (stage) => {
      const { source } = stage;
      const [first, second] = await stage.apps(2);
      const load = source.holdNext();
      source.answer = () => ({ then: (_resolve, reject) => reject(new Error('the database is down')) });
      const failing = failureOf(first.get('k'));
      await load.began;
      source.answer = () => 'back';
      const waiting = second.get('k');
      load.release();
      expect([(await failing).message, await waiting]).to.deep.equal(['the database is down', 'back']);
    });

    scenario('lets another process take over from one that is killed', async (stage) => {
      const { source } = stage;
      const [doomed, ...others] = await stage.apps(3);
      const load = source.holdNext();
      const lost = failureOf(doomed.get('k'));
      await load.began;
      source.version++;
      const answers = timed(() => Promise.all(others.map((app) => app.getAtOnce('k', 10))));
      await Promise.all([doomed.child.kill(), lost]);
      const { value, milliseconds } = await answers;
      expect(value.flat()).to.deep.equal(Array(20).fill('k v2'));
      expect(source.asked).to.have.length(2);
      expect(milliseconds, 'well before loadWaitLimit').to.be.below(15_000);
    });
  });

  describe('guarantee 2: a load that began earlier in another process loses', () => {
    for (const [name, invalidate] of Object.entries(INVALIDATIONS)) {
      scenario(`to ${name}, and no later call joins it`, async (stage) => {
        const { source } = stage;
        const [loader, writer] = await stage.apps(2);
        for (const laterCall of [false, true]) {
          await writer.evict('k');
          source.version = 1;
          const load = source.holdNext();
          const early = loader.get('k');
          await load.began;
          source.version = 2;
          await invalidate(writer);
          if (laterCall) expect(await loader.get('k')).to.equal('k v2');
          load.release();
          expect(await early).to.equal('k v1');
          expect([await writer.get('k'), await loader.get('k')]).to.deep.equal(['k v2', 'k v2']);
        }
      });
    }

    scenario('also when it is a background refresh', async (stage) => {
      const { source } = stage;
      const cacheable = { timeToLive: LIFETIME_MS, staleWhileRevalidate: '1m' };
      const [reader, writer] = await stage.apps(2, { cacheable });
      await reader.get('k');
      await sleep(LIFETIME_MS + 50);
      const refresh = source.holdNext();
      await reader.get('k');
      await refresh.began;
      source.version++;
      await writer.evictTag('k');
      refresh.release();
      expect([await reader.get('k'), await writer.get('k')]).to.deep.equal(['k v2', 'k v2']);
    });
  });

  describe('tags and stale serving', () => {
    scenario("evicts another process's entries by tag, and only those", async (stage) => {
      const [reader, writer] = await stage.apps(2);
      await Promise.all([reader.get('a'), reader.get('b'), reader.getUntagged('c')]);
      stage.source.version++;
      await Promise.all([writer.evictTag('a'), writer.evictTag('c')]);
      expect(await Promise.all(['a', 'b', 'c'].map(reader.get))).to.deep.equal(['a v2', 'b v1', 'c v1']);
    });

    scenario('serves a stale entry to every process while one refreshes it', async (stage) => {
      const { source } = stage;
      const apps = await stage.apps(3, { cacheable: { timeToLive: LIFETIME_MS, staleWhileRevalidate: '1m' } });
      await apps[0].get('k');
      await sleep(LIFETIME_MS + 50);
      source.version++;
      const refresh = source.holdNext();
      expect((await Promise.all(apps.map((app) => app.getAtOnce('k', 5)))).flat()).to.deep.equal(
        Array(15).fill('k v1'),
      );
      await refresh.began;
      expect(await apps[1].api('get', 'k'), 'the cache API serves nothing stale').to.equal(undefined);
      await sleep(100);
      expect(source.asked).to.have.length(2);
      refresh.release();
      for (const app of apps) await eventually(async () => expect(await app.get('k')).to.equal('k v2'));
    });

    scenario("serves another process's stale entry when the method fails, but not an evicted one", async (stage) => {
      const { source } = stage;
      const [first, second] = await stage.apps(2, { cacheable: { timeToLive: LIFETIME_MS, staleIfError: '1m' } });
      await first.get('k');
      await sleep(LIFETIME_MS + 50);
      source.answer = () => Promise.reject(new Error('the database is down'));
      expect(await second.get('k')).to.equal('k v1');
      expect(source.asked).to.have.length(2);
      await first.evict('k');
      expect((await failureOf(second.get('k'))).message).to.equal('the database is down');
    });
  });

  describe('values', () => {
    scenario('reach another process with their types, null and undefined included', async (stage) => {
      const { source } = stage;
      const [writer, reader] = await stage.apps(2);
      const nested = { at: new Date(5), text: new Date(5).toJSON(), ids: new Set([1n]), map: new Map([[1, NaN]]) };
      const values = [null, undefined, 0, -0, false, '', '7', 2n ** 70n, new Date(5), Uint8Array.of(0, 255), nested];
      source.answer = (key) => values[parseInt(key)];
      for (const [at, value] of values.entries()) {
        await Promise.all([writer.get(`${at}`), writer.getUntagged(`${at}u`)]);
        expect([await reader.get(`${at}`), await reader.getUntagged(`${at}u`)]).to.deep.equal([value, value]);
      }
      expect(source.asked).to.have.length(2 * values.length);
    });

    scenario(
      'that cannot be decoded are an error for the cache API, and a reported miss for a decorator',
      async (stage) => {
        const [writer, informed, ignorant] = await stage.apps(3);
        await writer.putInstance('k');
        await informed.learnClass();
        expect(await informed.isInstance('k')).to.equal(true);
        expect((await failureOf(ignorant.api('get', 'k'))).code).to.equal('JCACHE_UNDECODABLE_VALUE');
        expect(await ignorant.get('k')).to.equal('k v1');
        expect((await ignorant.report()).handled).to.deep.equal(['get JCACHE_UNDECODABLE_VALUE']);
        expect(await ignorant.api('get', 'k')).to.equal('k v1');
      },
    );

    scenario('over the limit are refused clearly, and leave no older value behind a put', async (stage) => {
      const app = await stage.app({ cache: { maxValueBytes: 1000 } });
      const large = 'é'.repeat(600);
      await app.api('put', 'k', 'old');
      const error = await failureOf(app.api('put', 'k', large));
      expect(error)
        .to.include({ code: 'JCACHE_VALUE_TOO_LARGE' })
        .and.match(/maxValueBytes/);
      expect(await app.api('get', 'k')).to.equal('old');
      expect(await app.put('k', large)).to.equal(large);
      stage.source.answer = () => large;
      expect([await app.get('k'), await app.get('k')]).to.deep.equal([large, large]);
      expect((await app.report()).handled).to.deep.equal(Array(3).fill('put JCACHE_VALUE_TOO_LARGE'));
    });
  });
}
