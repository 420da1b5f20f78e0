// One soak: holds the source, starts the workers, does harm to the servers, and gathers the history.
import { fork, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { gate } from '../test/support/async.js';
import { Channel } from '../test/support/channel.js';
import { HANG_MS } from './checker.js';
import type { Site } from './engines.js';
import { now, type Entry, type History } from './history.js';
import { RECOVERY_MS } from './staleness.js';
import type { WorkerSettings } from './worker.js';

export interface SoakOptions extends Pick<WorkerSettings, 'processes' | 'callsPerSecond' | 'unguarded'> {
  readonly milliseconds: number;
  log(line: string): void;
}

/** Between faults. Longer than a recovery, so that most of the run has no excuse. */
const CALM_MS = 3 * RECOVERY_MS;

interface RunningWorker {
  readonly child: ChildProcess;
  readonly ready: Promise<unknown>;
  stop(): Promise<void>;
}

function startWorker(settings: WorkerSettings, versions: Map<string, number>, entries: Entry[]): RunningWorker {
  const child = fork(join(import.meta.dirname, 'worker.ts'), [JSON.stringify(settings)], {
    execArgv: ['--import=tsx', '--expose-gc'],
  });
  const [exited, ready] = [once(child, 'exit'), gate()];
  const channel = new Channel(child, async (method, [argument]) => {
    if (method === 'ready') return ready.open();
    if (method === 'record') return void entries.push(...(argument as Entry[]));
    if (method === 'write') versions.set(argument, (versions.get(argument) ?? 0) + 1);
    return versions.get(argument) ?? 0;
  });
  return {
    child,
    ready: Promise.race([ready.promise, exited.then(() => Promise.reject(new Error('A worker did not start')))]),
    async stop() {
      channel.ask('stop').catch(() => {});
      const end = await Promise.race([exited, sleep(HANG_MS, undefined, { ref: false })]);
      if (end?.[0] === 0) return;
      const text = end ? `crash: it ended with ${end[0] ?? end[1]}` : 'hang: a call never returned, or it did not exit';
      entries.push({ kind: 'problem', process: settings.index, at: now(), text });
    },
  };
}

/** Gives the faults that it caused. It ends at `end`, or later if the last fault needs that for a calm after it. */
async function harm({ faults }: Site, end: number, log: SoakOptions['log']): Promise<Entry[]> {
  const [names, caused]: [string[], Entry[]] = [Object.keys(faults), []];
  await sleep(Math.min(CALM_MS, end - now()));
  while (names.length > 0 && now() + CALM_MS < end) {
    const [name, start] = [names[caused.length % names.length], now()];
    log(name);
    await faults[name]();
    caused.push({ kind: 'fault', name, start, end: now() });
    await sleep(CALM_MS);
  }
  await sleep(Math.max(0, end - now()));
  return caused;
}

export async function soak(site: Site, { milliseconds, log, ...settings }: SoakOptions): Promise<History> {
  const [versions, entries] = [new Map<string, number>(), [] as Entry[]];
  const { url, caches } = site;
  const workers = Array.from({ length: settings.processes }, (_, index) =>
    startWorker({ ...settings, index, url, caches }, versions, entries),
  );
  try {
    await Promise.all(workers.map(({ ready }) => ready));
    const start = now();
    entries.push(...(await harm(site, start + milliseconds, log)));
    const end = now();
    await Promise.all(workers.map((worker) => worker.stop()));
    return { start, end, processes: settings.processes, entries };
  } finally {
    for (const { child } of workers) child.kill('SIGKILL');
  }
}
