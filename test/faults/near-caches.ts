import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { eventually } from '../support/async.js';
import { INVALIDATIONS } from './across-processes.js';
import { timed, type App, type Stage } from './stage.js';

const NEAR = { cache: { nearCache: true } };

export function nearCaches(stage: () => Stage) {
  /** Reads until the process answers with the network frozen, which only its near cache can do. */
  async function bringNear(app: App, key: string) {
    const { proxy } = stage().site;
    await eventually(async () => {
      await stage().cached(app, key);
      proxy.freeze();
      const reading = app.get(key);
      const wasNear = await Promise.race([reading.then(() => true), sleep(100, false)]);
      proxy.restore();
      await reading;
      expect(wasNear, 'a near hit').to.equal(true);
    });
  }

  describe('the near cache', () => {
    for (const [name, invalidate] of Object.entries(INVALIDATIONS)) {
      it(`hears of ${name} from another process, and of its own at once`, async () => {
        const { source } = stage();
        const [near, other] = await Promise.all([stage().app(NEAR), stage().app()]);
        for (const writer of [other, near]) {
          await near.evict('k');
          source.version = 1;
          await bringNear(near, 'k');
          source.version = 2;
          await invalidate(writer);
          await eventually(async () => expect(await near.get('k')).to.equal('k v2'), writer === near ? 0 : 5000);
        }
      });
    }

    it('typically lags by less than 100 ms', async () => {
      const [near, other] = await Promise.all([stage().app(NEAR), stage().app()]);
      const lags: number[] = [];
      for (let round = 0; round < 9; round++) {
        await stage().cached(near, 'k');
        await other.put('k', round);
        const heard = () => eventually(async () => expect(await near.get('k')).to.equal(round));
        lags.push((await timed(heard)).milliseconds);
      }
      expect(lags.sort((a, b) => a - b)[4]).to.be.below(100);
    });

    it('keeps no entry beyond the deadline that another process gave it', async () => {
      const [near, other] = await Promise.all([stage().app(NEAR), stage().app({ cacheable: { timeToLive: 800 } })]);
      await near.api('get', 'k');
      await other.get('k');
      const expiry = sleep(820);
      await sleep(300);
      await near.api('get', 'k');
      await expiry;
      expect(await near.api('get', 'k')).to.equal(undefined);
    });

    it('is emptied after a gap in which it missed a change', async () => {
      const { site, source } = stage();
      const [near, other] = await Promise.all([stage().app(NEAR), stage().app({ url: site.directUrl })]);
      await bringNear(near, 'k');
      site.proxy.refuse();
      source.version++;
      await other.evict('k');
      site.proxy.restore();
      await bringNear(near, 'another');
      expect(await near.get('k')).to.equal('k v2');
    });
  });
}
