import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect } from 'chai';
import { ROOT } from '../../test/support/requirements.js';

describe('the tour', () => {
  it('shows each step with the reads that it caused, and ends by itself', async function () {
    this.timeout(60_000);
    const { stdout } = await promisify(execFile)(process.execPath, ['--import', 'tsx', 'examples/tour/main.ts'], {
      cwd: ROOT,
    });
    expect([...stdout.matchAll(/reads: (\d+)/g)].map(([, reads]) => Number(reads))).to.eql([1, 0, 0, 0, 0, 1, 1]);
    expect(stdout).to.include('{"answers":100}').and.include('hits 2, misses 102, loads 3, puts 4, removals 1');
  });
});
