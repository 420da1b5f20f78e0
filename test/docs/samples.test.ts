// Each ```ts block is a stand-alone module, compiled against the packed package and run in an empty folder.
// ```ts no-run is only compiled, and ```ts legacy gets legacy decorators.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { BUILD_TIMEOUT_MS, compile, DECORATOR_MODES, emptyFolder, run, unpackedProject } from '../package/packed.js';
import { PAGES } from './pages.js';

const RUN_LIMIT_MS = 60_000;
const OPTIONS = {
  lib: ['ES2023', 'ESNext.Disposable', 'ESNext.Decorators'],
  types: ['node'],
  moduleDetection: 'force',
  skipLibCheck: true,
};

const blocks = PAGES.flatMap((page) => page.blocks);
const samples = blocks
  .filter(({ language }) => language === 'ts')
  .map((block) => ({
    ...block,
    file: block.place.replace(/\W/g, '-'),
    mode: block.flags.includes('legacy') ? 'legacy' : 'standard',
    runs: !block.flags.includes('no-run'),
    faults: [] as string[],
  }));

describe("the manual's code samples", () => {
  /** The compiler's complaints about anything but a sample. */
  const strayFaults: string[] = [];

  async function compileAll(project: string, mode: string) {
    const own = samples.filter((sample) => sample.mode === mode);
    if (own.length === 0) return;
    for (const { file, code } of own) writeFileSync(join(project, `${file}.ts`), code);
    const files = own.map(({ file }) => `${file}.ts`);
    await compile(project, mode, files, { ...OPTIONS, ...DECORATOR_MODES[mode] }).catch(({ message }) => {
      const faults = message.split(/\n(?=\S)/).slice(1);
      for (const fault of faults.length > 0 ? faults : [message]) {
        (own.find(({ file }) => fault.startsWith(`${file}.ts(`))?.faults ?? strayFaults).push(fault);
      }
    });
  }

  before(async function () {
    this.timeout(BUILD_TIMEOUT_MS);
    const project = await unpackedProject('samples');
    await Promise.all(Object.keys(DECORATOR_MODES).map((mode) => compileAll(project, mode)));

    const waiting = samples.filter(({ runs, faults }) => runs && faults.length === 0).values();
    async function runWaiting() {
      for (const { file, faults } of waiting) {
        const command = [process.execPath, join(project, `${file}.js`)];
        await run(emptyFolder('run'), command, RUN_LIMIT_MS).catch(({ message }) => faults.push(message));
      }
    }
    await Promise.all([runWaiting(), runWaiting()]);
  });

  it('are all fenced so that this test sees them', () => {
    const unseen = blocks.filter(({ language }) => /^(typescript|tsx|[mc]ts)$/i.test(language));
    const misflagged = samples.filter(({ flags }) => flags.some((flag) => !['no-run', 'legacy'].includes(flag)));
    expect([...unseen, ...misflagged].map(({ place }) => place)).to.eql([]);
    expect(samples).to.have.length.above(0);
    expect(strayFaults).to.eql([]);
  });

  for (const { place, runs, faults } of samples) {
    it(`${place} ${runs ? 'compiles, runs and ends' : 'compiles'}`, () => {
      if (faults.length > 0) expect.fail(faults.join('\n'));
    });
  }
});
