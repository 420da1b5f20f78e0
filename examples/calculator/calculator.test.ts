import { join } from 'node:path';
import { expect } from 'chai';
import { ApplicationContext, EnableCaching } from 'jcache/di';
import { ManualClock } from '../../test/support/manual-clock.js';
import { startExample } from '../support/start-example.js';
import { Calculator } from './calculator.js';

describe('the calculator example', function () {
  this.timeout(180_000);

  it('works each sum out once, refuses what is no whole number, and ends by itself', async () => {
    const example = await startExample('calculator');
    const get = (path) => example.request('GET', `/calc/${path}`);
    try {
      for (const path of ['2/plus/3', '2/plus/3', '3/plus/2', '-1/plus/6']) {
        expect(await get(path)).to.eql({ status: 200, body: 5 });
      }
      for (const a of ['two', '1.5', '1e99', 'Infinity']) expect((await get(`${a}/plus/3`)).status, a).to.equal(400);
      expect((await get('history')).body).to.eql({ '2+3': 1, '3+2': 1, '-1+6': 1 });
      expect(await example.stop()).to.equal(0);
      expect(example.output()).to.match(/^Caching in .*hazelcast.xml was found\nListening on http:..127.0.0.1:\d+\n$/);
    } finally {
      await example.stop('SIGKILL');
    }
  });

  it('keeps a sum for one minute from its creation, however often it is read', async () => {
    const clock = new ManualClock();
    @EnableCaching({ clock })
    class OnManualClock {}
    const properties = { 'spring.hazelcast.config': join(import.meta.dirname, 'hazelcast.xml') };
    await using context = await ApplicationContext.start({ components: [Calculator, OnManualClock], properties });
    const calculator = context.get(Calculator);
    const counts: number[] = [];
    for (const wait of [0, 30_000, 29_999, 1]) {
      clock.advance(wait);
      await calculator.sum(2, 3);
      counts.push((await calculator.history())['2+3']);
    }
    expect(counts).to.eql([1, 1, 1, 2]);
  });
});
