// `npm test [-- MOCHA_OPTIONS]`. Two runs of about equal length go side by side, since both often wait for servers.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createRequire } from 'node:module';

const MOCHA = createRequire(import.meta.url).resolve('mocha/bin/mocha.js');
const HALVES = ['packages/**/*.test.ts', '{examples,bench,soak,test}/**/*.test.ts'];
const TOTALS = /^(\d+) passed, (\d+) failed(?:, (\d+) skipped)?\n/m;

/** Shows the dots as they come. The rest is held back, so that the two reports do not mix. */
async function runHalf(files) {
  const mocha = spawn(process.execPath, [MOCHA, files, ...process.argv.slice(2)], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => mocha.kill(signal));
  let report = '';
  mocha.stdout.setEncoding('utf8').on('data', (text) => {
    if (/^[\s.,!]*$/.test(text) && !/\d+ passing/.test(report)) process.stdout.write(text.replace(/\s/g, ''));
    else report += text;
  });
  const [status] = await once(mocha, 'close');
  const [passed = 0, failed = 0, skipped = 0] = (TOTALS.exec(report) ?? []).slice(1).map((count) => Number(count ?? 0));
  // A run that broke off has failed, whatever it had counted.
  return { report: report.replace(TOTALS, ''), passed, failed: failed || Number(status !== 0), skipped };
}

const halves = await Promise.all(HALVES.map(runHalf));
const [passed, failed, skipped] = ['passed', 'failed', 'skipped'].map((name) => halves[0][name] + halves[1][name]);
for (const { report } of halves) console.log(report);
console.log(`${passed} passed, ${failed} failed${skipped > 0 ? `, ${skipped} skipped` : ''}`);
process.exitCode = failed > 0 ? 1 : 0;
