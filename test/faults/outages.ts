import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { eventually, failureOf } from '../support/async.js';
import { INVALIDATIONS } from './across-processes.js';
import type { Site } from './engines.js';
import { timed, type App, type Scenario, type Stage } from './stage.js';

const OUTAGE = /JCACHE_(TIMEOUT|UNAVAILABLE)$/;
/** The default deadline of 1 s. */
const HASTY = { requestTimeout: undefined, connectTimeout: 2000 };
/** That deadline, and room for a busy machine. */
const SETTLES_WITHIN_MS = 3500;

const FAULTS: Record<string, { begin(site: Site): unknown; end(site: Site): unknown }> = {
  'killed, and restarted empty': { begin: ({ server }) => server.kill(), end: ({ server }) => server.restart() },
  frozen: { begin: ({ server }) => server.freeze(), end: ({ server }) => server.resume() },
  unreachable: { begin: ({ proxy }) => proxy.refuse(), end: ({ proxy }) => proxy.restore() },
};

const linesOf = async (app: App, level: string, text: string) =>
  (await app.report()).log[level].filter((line: string) => line.includes(text));

export function outages(scenario: Scenario) {
  describe('guarantee 5: an outage', () => {
    for (const [name, fault] of Object.entries(FAULTS)) {
      scenario(`is survived with the server ${name}`, async (stage) => {
        const { site, source } = stage;
        const [app, near] = await Promise.all([
          stage.app(HASTY),
          stage.app({ ...HASTY, cache: { nearCache: true }, listens: true }),
        ]);
        for (const key of ['evicted', 'put']) await stage.cached(app, key);
        await stage.cached(near, 'near');
        const warnedBefore = (await app.report()).log.warn.length;

        await fault.begin(site);
        let late: App;
        try {
          source.version++;
          const starting = stage.app({ ...HASTY, listens: true });
          const load = source.holdNext();
          const first = timed(() => app.getAtOnce('cold', 20));
          await load.began.then(() => sleep(100)).then(load.release);
          expect((await first).value, 'answers from the source').to.deep.equal(Array(20).fill('cold v2'));
          expect((await first).milliseconds, 'within the deadline').to.be.below(SETTLES_WITHIN_MS);
          expect(
            source.asked.filter((key) => key === 'cold'),
            'still shares loads',
          ).to.have.length(1);

          await eventually(async () => expect(await linesOf(app, 'warn', 'does not answer')).to.have.length(1));
          const cheap = await timed(async () => {
            for (let n = 0; n < 20; n++) expect(await app.get('cold')).to.equal('cold v2');
          });
          expect(cheap.milliseconds, 'later calls wait for no deadline').to.be.below(SETTLES_WITHIN_MS);
          expect((await failureOf(app.api('get', 'cold'))).code, 'the cache API rejects').to.match(OUTAGE);

          await app.evict('evicted');
          await app.put('put', 'put v2');
          expect((await app.report()).handled.slice(-2)).to.deep.equal([
            'evict JCACHE_UNAVAILABLE',
            'put JCACHE_UNAVAILABLE',
          ]);

          late = await starting;
          expect(await late.get('late'), 'a process that starts now answers').to.equal('late v2');
          await eventually(
            async () => expect(await near.get('near'), 'the near cache gives up').to.equal('near v2'),
            20_000,
          );
        } finally {
          await fault.end(site);
        }

        for (let recovered = false; !recovered; await sleep(10)) {
          recovered = (await linesOf(app, 'info', 'answers again')).length > 0;
          expect([await app.get('evicted'), await app.get('put')]).to.deep.equal(['evicted v2', 'put v2']);
        }
        expect(await stage.cached(late, 'evicted')).to.equal('evicted v2');
        expect(await stage.cached(near, 'put')).to.equal('put v2');
        expect(await linesOf(app, 'info', 'answers again')).to.have.length(1);
        expect((await app.report()).log.warn.length - warnedBefore, 'no warning for each call').to.be.below(4);

        for (const key of ['heard', 'last']) await app.api('put', key, 1);
        for (const listening of [near, late]) {
          await eventually(async () => expect((await listening.report()).events).to.include('CREATED last'));
          await eventually(async () => {
            const heard = (await listening.report()).events.filter((event) => event.endsWith('heard'));
            expect(heard, 'listeners are back').to.deep.equal(['CREATED heard']);
          });
        }
      });
    }

    /** Two processes with `k` cached. Only the first is behind the proxy, which now refuses. */
    async function cutOff(stage: Stage, settings = {}) {
      const { site, source } = stage;
      const [app, other] = await Promise.all([stage.app(settings), stage.app({ url: site.directUrl })]);
      await stage.cached(app, 'k');
      site.proxy.refuse();
      source.version++;
      return [app, other];
    }

    for (const [name, invalidate] of Object.entries(INVALIDATIONS)) {
      scenario(`only delays ${name}, which goes through with no further call`, async (stage) => {
        const [app, other] = await cutOff(stage);
        await invalidate(app);
        expect((await app.report()).handled.at(-1))
          .to.match(/^(evict|put|clear) /)
          .and.match(OUTAGE);
        expect([await app.get('k'), await other.get('k')]).to.deep.equal(['k v2', 'k v1']);
        stage.site.proxy.restore();
        await eventually(async () => expect(await other.api('containsKey', 'k')).to.equal(false));
      });
    }

    scenario('has the cache cleared at recovery when more evicts failed than are queued', async (stage) => {
      const [app, other] = await cutOff(stage);
      await failureOf(app.api('get', 'k'));
      await app.evictMany(10_001);
      stage.site.proxy.restore();
      expect(await stage.cached(app, 'k')).to.equal('k v2');
      expect(await other.get('k')).to.equal('k v2');
    });

    scenario('fails each kind of call if the error handler throws, and still makes up the evict', async (stage) => {
      const [app, other] = await cutOff(stage, { handlerThrows: true });
      for (const call of [() => app.get('a'), () => app.put('b', 1), () => app.evict('k')]) {
        expect((await failureOf(call)).code).to.match(OUTAGE);
      }
      stage.site.proxy.restore();
      await eventually(async () => expect(await other.get('k')).to.equal('k v2'));
      stage.site.proxy.refuse();
      expect((await failureOf(app.clear())).code).to.match(OUTAGE);
    });

    scenario('stores no load that ran across it while another process evicted', async (stage) => {
      const { site, source } = stage;
      const [app, other] = await Promise.all([stage.app(), stage.app({ url: site.directUrl })]);
      const load = source.holdNext();
      const early = app.get('k');
      await load.began;
      site.proxy.refuse();
      source.version++;
      await other.evict('k');
      site.proxy.restore();
      await stage.cached(app, 'another');
      load.release();
      expect([await early, await other.get('k')]).to.deep.equal(['k v1', 'k v2']);
    });

    scenario('lets no call join a load that began in it, once another process has evicted', async (stage) => {
      const [app, other] = await cutOff(stage);
      const load = stage.source.holdNext();
      const early = app.get('k');
      await load.began;
      stage.site.proxy.restore();
      await stage.cached(app, 'another');
      stage.source.version++;
      await other.evict('k');
      const later = app.get('k');
      await stage.cached(app, 'another');
      load.release();
      expect([await early, await later]).to.deep.equal(['k v2', 'k v3']);
    });

    scenario('gives every caller its own value when the connection is cut in the middle of a reply', async (stage) => {
      const { site, source } = stage;
      const app = await stage.app();
      const keys = Array.from({ length: 20 }, (_, n) => `k${n}`);
      source.answer = (key) => `the value of ${key} `.repeat(100);
      await Promise.all(keys.map(app.get));
      const cut = site.proxy.cutMidReply('the value of k7 ');
      expect(await Promise.all(keys.map(app.get))).to.deep.equal(keys.map(source.answer));
      await cut;
      for (const key of keys) expect(await stage.cached(app, key)).to.equal(source.answer(key));
    });

    scenario('never repeats a write whose reply was cut', async (stage) => {
      const { site } = stage;
      const [app, other] = await Promise.all([stage.app(), stage.app({ url: site.directUrl })]);
      await app.api('put', 'k', 'the first value');
      void site.proxy.cutMidReply('the first value');
      expect((await failureOf(app.api('getAndPut', 'k', 'second'))).code).to.match(OUTAGE);
      await other.api('put', 'k', 'third');
      await stage.cached(app, 'another');
      expect(await app.api('get', 'k')).to.equal('third');
    });

    scenario('lets no write that was held up on the way undo the evict that followed', async (stage) => {
      const { site, source } = stage;
      const [app, other] = await Promise.all([stage.app(HASTY), stage.app({ url: site.directUrl })]);
      await stage.cached(app, 'k');
      const links = [...site.proxy.links];
      for (const link of links) link.freeze();
      await app.put('k', 'held up');
      source.version++;
      await app.evict('k');
      await stage.cached(app, 'another');
      for (const link of links) link.resume();
      await eventually(() => expect(links.filter((link) => site.proxy.links.has(link))).to.deep.equal([]));
      await sleep(100);
      expect(await other.get('k')).to.equal('k v2');
    });
  });

  describe('guarantee 6: a process exits by itself', () => {
    async function expectExit({ child }: App) {
      await child.channel.ask('letGo');
      expect(await child.exited).to.deep.equal([0, null]);
    }

    scenario(
      'after closing a cache with listeners, expiry and a near cache, even with the network frozen',
      async (stage) => {
        const app = await stage.app({ ...HASTY, listens: true, cache: { timeToLive: '1m', nearCache: true } });
        await stage.cached(app, 'k');
        stage.site.proxy.freeze();
        await app.evict('k');
        await app.close();
        await expectExit(app);
      },
    );

    scenario('without closing the manager of bare decorators', async (stage) => {
      const app = await stage.app({ bare: true });
      await stage.cached(app, 'k');
      await expectExit(app);
    });
  });
}
