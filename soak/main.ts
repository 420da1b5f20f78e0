// `npm run soak`: see docs/engines.md.
import { mkdtempSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Command, InvalidArgumentError, Option } from 'commander';
import { messageOf, toMillis } from '@jcache/cache-api';
import { check, type Verdict } from './checker.js';
import { ENGINES } from './engines.js';
import type { History } from './history.js';
import { soak } from './run.js';

const VIOLATIONS_SHOWN = 20;

function parseDuration(text: string): number {
  try {
    return toMillis(text, 'The duration');
  } catch (error) {
    throw new InvalidArgumentError(messageOf(error));
  }
}

function parseCount(text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError('It must be a whole number above 0.');
  return Number(text);
}

function summary(verdict: Verdict): string[] {
  const { reads, hits, changes, failedChanges, faults, allowedStaleReads, slowestCallMs, growthBytes } = verdict;
  const allowed = Object.entries(allowedStaleReads).map(([allowance, count]) => `${count} (${allowance})`);
  return [
    `${reads} reads (${hits} hits), ${changes} changes (${failedChanges} queued), ${faults} faults`,
    `stale reads that the docs allow: ${allowed.join(', ') || 'none'}`,
    `slowest call: ${slowestCallMs} ms`,
    `memory growth: ${growthBytes === undefined ? 'too short a run to tell' : `${Math.round(growthBytes / 1024)} KiB`}`,
  ];
}

function save(history: History): string {
  const file = join(mkdtempSync(join(tmpdir(), 'jcache-soak-')), 'history.json');
  writeFileSync(file, JSON.stringify(history));
  return file;
}

const options = new Command('npm run soak --')
  .description('Runs decorated calls in several processes while servers fail, and checks what they saw.')
  .addOption(new Option('--engine <names...>').choices(Object.keys(ENGINES)).default(Object.keys(ENGINES), 'all'))
  .addOption(new Option('--duration <time>', 'for each engine').argParser(parseDuration).default(300_000, '5m'))
  .option('--processes <count>', 'how many call the cache', parseCount, 3)
  .option('--rate <calls>', 'the most calls a second in each process', parseCount, 200)
  .option('--unguarded', 'read by get, load and put, without guarantee 2: the soak must then fail', false)
  .parse()
  .opts<{ engine: string[]; duration: number; processes: number; rate: number; unguarded: boolean }>();

for (const engine of options.engine) {
  const { duration: milliseconds, processes, rate: callsPerSecond, unguarded } = options;
  const log = (line: string): void => console.log(`${engine}: ${line}`);
  log(`${processes} processes for ${milliseconds / 1000} s`);
  const site = await ENGINES[engine]();
  const history = await soak(site, { milliseconds, processes, callsPerSecond, unguarded, log }).finally(site.stop);
  const verdict = check(history);
  const { violations } = verdict;
  [...summary(verdict), ...violations.slice(0, VIOLATIONS_SHOWN)].forEach(log);
  log(violations.length === 0 ? 'passed' : `FAILED with ${violations.length} violations; see ${save(history)}`);
  if (violations.length > 0) process.exitCode = 1;
}
