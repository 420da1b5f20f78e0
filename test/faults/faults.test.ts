// The guarantees across processes and through outages, on every remote engine, through the public API.
import { acrossProcesses } from './across-processes.js';
import { ENGINES, type Site } from './engines.js';
import { nearCacheFromFile, nearCaches } from './near-caches.js';
import { outages } from './outages.js';
import { pitfalls, pitfallsInProcess } from './pitfalls.js';
import { Children, Stage, type Scenario } from './stage.js';

/** As `Promise.all`, but it leaves nothing running behind a failure. */
async function allEnded(work: Promise<unknown>[]) {
  for (const outcome of await Promise.allSettled(work)) if (outcome.status === 'rejected') throw outcome.reason;
}

describe('faults', function () {
  this.timeout(120_000);
  const children = new Children();
  after(() => children.stop());

  describe('in process', pitfallsInProcess);

  for (const engine of ENGINES) {
    describe(`on ${engine.name}`, () => {
      const kinds = Object.keys(engine.kinds);
      // Each kind of cache has a server of its own, so that their waits for leases and deadlines overlap.
      const sites: Record<string, Site> = {};
      before(async function () {
        engine.require(this);
        children.prepare(4 * kinds.length);
        await allEnded(kinds.map(async (kind) => (sites[kind] = await engine.start())));
      });
      after(() => Promise.all(Object.values(sites).flatMap(({ server, proxy }) => [server.kill(), proxy.stop()])));

      async function playIn(kind: string, play: (stage: Stage) => Promise<void>) {
        const stage = new Stage(sites[kind], engine.kinds[kind], children);
        try {
          await play(stage);
        } catch (error: any) {
          throw Object.assign(error, { message: `In ${kind}: ${error.message}` });
        } finally {
          await stage.dispose();
        }
      }
      const scenario: Scenario = (title, play) => it(title, () => allEnded(kinds.map((kind) => playIn(kind, play))));

      for (const kind of kinds) describe(`in ${kind}`, () => pitfalls(() => sites[kind], engine.kinds[kind]));
      acrossProcesses(scenario);
      nearCaches(scenario);
      if (engine.name === 'Hazelcast') nearCacheFromFile(scenario);
      outages(scenario);
    });
  }
});
