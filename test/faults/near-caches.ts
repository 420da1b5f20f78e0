import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { expect } from 'chai';
import { eventually } from '../support/async.js';
import { INVALIDATIONS } from './across-processes.js';
import { timed, type App, type Scenario, type Stage } from './stage.js';

const NEAR = { cache: { nearCache: true } };

/** Reads until the process answers with the network frozen, which only its near cache can do. */
async function bringNear(stage: Stage, app: App, key: string) {
  const { proxy } = stage.site;
  await eventually(async () => {
    await stage.cached(app, key);
    proxy.freeze();
    const reading = app.get(key);
    const wasNear = await Promise.race([reading.then(() => true), sleep(100, false)]);
    proxy.restore();
    await reading;
    expect(wasNear, 'a near hit').to.equal(true);
  });
}

export function nearCaches(scenario: Scenario) {
  describe('the near cache', () => {
    for (const [name, invalidate] of Object.entries(INVALIDATIONS)) {
      scenario(`hears of ${name} from another process, and of its own at once`, async (stage) => {
        const { source } = stage;
        const [near, other] = await Promise.all([stage.app(NEAR), stage.app()]);
        for (const writer of [other, near]) {
          await near.evict('k');
          source.version = 1;
          await bringNear(stage, near, 'k');
          source.version = 2;
          await invalidate(writer);
          await eventually(async () => expect(await near.get('k')).to.equal('k v2'), writer === near ? 0 : 5000);
        }
      });
    }

    scenario('typically lags by less than 100 ms', async (stage) => {
      const [near, other] = await Promise.all([stage.app(NEAR), stage.app()]);
      const lags: number[] = [];
      for (let round = 0; round < 9; round++) {
        await stage.cached(near, 'k');
        await other.put('k', round);
        const heard = () => eventually(async () => expect(await near.get('k')).to.equal(round));
        lags.push((await timed(heard)).milliseconds);
      }
      expect(lags.sort((a, b) => a - b)[4]).to.be.below(100);
    });

    scenario('keeps no entry beyond the deadline that another process gave it', async (stage) => {
      const [near, other] = await Promise.all([stage.app(NEAR), stage.app({ cacheable: { timeToLive: 800 } })]);
      await near.api('get', 'k');
      await other.get('k');
      const expiry = sleep(820);
      await sleep(300);
      await near.api('get', 'k');
      await expiry;
      expect(await near.api('get', 'k')).to.equal(undefined);
    });

    scenario('is emptied after a gap in which it missed a change', async (stage) => {
      const { site, source } = stage;
      const [near, other] = await Promise.all([stage.app(NEAR), stage.app({ url: site.directUrl })]);
      await bringNear(stage, near, 'k');
      site.proxy.refuse();
      source.version++;
      await other.evict('k');
      site.proxy.restore();
      await bringNear(stage, near, 'another');
      expect(await near.get('k')).to.equal('k v2');
    });
  });
}

export function nearCacheFromFile(scenario: Scenario) {
  scenario("has the near cache that a client's config file names", async (stage) => {
    const { host, pathname } = new URL(stage.site.url);
    const folder = mkdtempSync(join(tmpdir(), 'jcache-test-near-'));
    const file = join(folder, 'hazelcast-client.xml');
    writeFileSync(
      file,
      `<hazelcast-client xmlns="http://www.hazelcast.com/schema/client-config">
        <cluster-name>${pathname.slice(1)}</cluster-name>
        <network><cluster-members><address>${host}</address></cluster-members></network>
        <near-cache name="${stage.name}"/>
      </hazelcast-client>`,
    );
    const opening = Promise.all([stage.app({ url: pathToFileURL(file).href }), stage.app()]);
    const [near, other] = await opening.finally(() => rmSync(folder, { recursive: true }));
    await bringNear(stage, near, 'k');
    await other.put('k', 'changed');
    await eventually(async () => expect(await near.get('k')).to.equal('changed'));
  });
}
