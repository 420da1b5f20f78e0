// The guarantees across processes and through outages, on every remote engine, through the public API.
import { acrossProcesses } from './across-processes.js';
import { ENGINES, type Site } from './engines.js';
import { nearCaches } from './near-caches.js';
import { outages } from './outages.js';
import { pitfalls } from './pitfalls.js';
import { Children, Stage } from './stage.js';

describe('faults', function () {
  this.timeout(120_000);
  const children = new Children();
  after(() => children.stop());

  for (const engine of ENGINES) {
    describe(`on ${engine.name}`, () => {
      let site: Site;
      before(async function () {
        const starting = engine.start(this);
        children.prepare(4);
        site = await starting;
      });
      after(() => Promise.all([site?.server.kill(), site?.proxy.stop()]));

      for (const [name, kind] of Object.entries(engine.kinds)) {
        describe(`in ${name}`, () => {
          let stage: Stage;
          beforeEach(() => void (stage = new Stage(site, kind, children)));
          afterEach(() => stage.dispose());

          acrossProcesses(() => stage);
          nearCaches(() => stage);
          pitfalls(() => site, kind);
          outages(() => stage);
        });
      }
    });
  }
});
