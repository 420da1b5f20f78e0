import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect } from 'chai';
import { SimulatedStore } from '../packages/provider/test/policies/simulated-store.js';
import { needShared } from '../test/support/requirements.js';
import { hitRatioChart } from './charts/hit-ratio.js';
import { HIT_RATIO_ROWS } from './hit-ratio.js';
import { replayTraces } from './samples/traces.js';

describe('replaying traces through a decorated method', () => {
  it('meets the hit-ratio targets on the reference traces', async function () {
    this.timeout(180_000);
    const folder = needShared(this, 'traces');
    // To save time, the second replay, with string keys, goes straight to the policy.
    const replays = await replayTraces(folder, async (keys, size) => new SimulatedStore('ADAPTIVE', size).replay(keys));
    for (const { trace, size, lru } of JSON.parse(readFileSync(join(folder, 'expected.json'), 'utf8'))) {
      expect(replays.find((replay) => replay.trace === trace && replay.size === size).lru).to.be.closeTo(lru, 0.01);
    }
    for (const row of HIT_RATIO_ROWS) {
      const { met, measured } = row.judge(replays);
      expect(met, `${row.measure}: ${measured}`).to.equal(true);
    }
  });

  it('chooses sizes for a trace that has no reference', async () => {
    const folder = mkdtempSync(join(tmpdir(), 'jcache-traces-'));
    try {
      const loop = Uint32Array.from({ length: 5000 }, (_, time) => time % 100);
      writeFileSync(join(folder, 'a<b.u32.gz'), gzipSync(loop));
      const replays = await replayTraces(folder);
      expect(replays.map(({ size, lru }) => `${size}: ${lru}`)).to.deep.equal(['2: 0', '10: 0', '30: 0']);
      expect(replays[2].integerKeys).to.be.within(25, 30);
      expect(HIT_RATIO_ROWS[0].judge(replays)).to.include('expected.json');
      expect(hitRatioChart(replays))
        .to.include('a&#60;b')
        .and.not.match(/NaN|Caffeine/);
    } finally {
      rmSync(folder, { recursive: true });
    }
  });
});
