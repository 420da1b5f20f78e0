import { expect } from 'chai';
import { HIT_RATIO_ROWS } from './hit-ratio.js';
import { ROWS } from './rows.js';

const isMet = (id, figures) => [...ROWS, ...HIT_RATIO_ROWS].find((row) => row.id === id).judge(figures).met;
const replay = (integerKeys, lru, caffeine) => ({ trace: 'a', size: 1, integerKeys, lru, caffeine });

describe("the benchmark's verdicts", () => {
  for (const [id, meets, misses] of [
    ['hit-sync', [130, 100], [131, 100]],
    ['redis', [85, 100], [84, 100]],
    ['peers', [99, 500, 100], [100, 500, 100]],
    ['redis-peers', [101, 50, 100], [99, 50, 100]],
    ['growth-sync', [200, 50, 400, 100], [201, 50, 400, 100]],
    ['startup-drivers', [0], [1]],
    ['traces-mean-integer', [replay(50, 0, 50), replay(53, 0, 50)], [replay(50, 0, 50), replay(52, 0, 50)]],
    ['traces-worst-integer', [replay(90, 0), replay(48.5, 50)], [replay(90, 0), replay(48, 50)]],
  ]) {
    it(`${id} is met up to its target and no further`, () => {
      expect([isMet(id, meets), isMet(id, misses)]).to.deep.equal([true, false]);
    });
  }
});
