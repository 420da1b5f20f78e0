// `npm run bench`. For its options: `npm run bench -- --help`.
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { costChart } from './charts/cost.js';
import { hitRatioChart } from './charts/hit-ratio.js';
import { HIT_RATIO_ROWS } from './hit-ratio.js';
import { readOptions } from './options.js';
import { machine, replaysTable, samplesTable, targetsTable, type Result } from './report.js';
import { CHART_SAMPLES, engineOf, needsPeers, ROWS, type Row } from './rows.js';
import { Sampler } from './sampler.js';
import { median } from './samples/median.js';
import type { Replay } from './samples/traces.js';
import { startServer, type Engine, type Server } from './servers.js';
import { prepareWorkspace, ROOT } from './workspace.js';

const options = readOptions();
const rows = ROWS.filter(({ id }) => options.only.test(id));
const hitRatioRows = HIT_RATIO_ROWS.filter(({ id }) => options.only.test(id));
const drawsCosts = options.charts && rows.some(({ id }) => id === 'peers');
const samples = [...new Set([...rows.flatMap((row) => row.samples), ...(drawsCosts ? CHART_SAMPLES : [])])];

const folder = mkdtempSync(join(tmpdir(), 'jcache-bench-'));
process.once('exit', () => rmSync(folder, { recursive: true, force: true }));
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => process.exit(1));
const sampler = createSampler();
const servers = new Map<Engine | undefined, Server>();
const lacksServer = (sample: string): boolean => engineOf(sample) !== undefined && !servers.has(engineOf(sample));
const medianOf = (sample: string): number => median(sampler.values.get(sample)!);

function createSampler(): Sampler {
  try {
    return new Sampler(prepareWorkspace(folder, options.build, samples.some(needsPeers)));
  } catch (error) {
    console.error(`The benchmark could not be set up. ${(error as Error).message}`);
    process.exit(1);
  }
}

async function startServers(): Promise<void> {
  for (const engine of new Set(samples.flatMap((sample) => engineOf(sample) ?? []))) {
    console.error(`Starting ${engine}`);
    try {
      servers.set(engine, await startServer(engine));
    } catch (error) {
      console.error(`Skipping the rows that need ${engine}. ${(error as Error).message}`);
    }
  }
}

function outcomeOf(row: Row): Result['outcome'] {
  const unserved = row.samples.find(lacksServer);
  if (unserved) return `skipped: ${engineOf(unserved)} did not start`;
  const failed = row.samples.find((sample) => sampler.failures.has(sample));
  return failed ? `failed: ${failed}` : row.judge(row.samples.map(medianOf));
}

function saveChart(name: string, svg: string): void {
  const charts = join(ROOT, 'docs', 'charts');
  mkdirSync(charts, { recursive: true });
  writeFileSync(join(charts, name), svg);
  console.error(`Drew docs/charts/${name}`);
}

const replays =
  hitRatioRows.length > 0 && options.traces ? await sampler.take<Replay[]>('traces/replay', options.traces) : undefined;
await startServers();
const available = samples.filter((sample) => !lacksServer(sample));
await sampler.takeRounds(available, options.rounds, (sample) => servers.get(engineOf(sample))?.url);
for (const server of servers.values()) await server.stop();

const noReplays = options.traces ? 'failed: traces/replay' : 'skipped: name a folder with --traces';
const results: Result[] = [
  ...rows.map((row) => ({ ...row, outcome: outcomeOf(row) })),
  ...hitRatioRows.map((row) => ({ ...row, outcome: replays ? row.judge(replays) : noReplays })),
];
for (const [sample, message] of sampler.failures) console.error(`\n${sample} failed. ${message}`);
if (sampler.values.size > 0) console.log(`\n${samplesTable(sampler.values)}`);
if (replays) console.log(`\n${replaysTable(replays)}`);
console.log(`\n${targetsTable(results)}\n\nMedians of ${options.rounds} interleaved round(s); ${machine()}.`);

if (sampler.failures.size > 0) {
  process.exitCode = 1;
} else {
  if (drawsCosts) saveChart('cost-per-hit.svg', costChart(medianOf, machine()));
  if (options.charts && replays) saveChart('hit-ratio.svg', hitRatioChart(replays));
}
