// Judges a soak's history.
import { entriesOf, type History, type Read } from './history.js';
import { RECOVERY_MS, staleReads, type Allowance } from './staleness.js';

/** Above a killed holder's lease plus a few deadlines, and below the 30 s after which a lost load is given up. */
export const HANG_MS = 15_000;
const MOST_GROWTH_BYTES = 2 * 2 ** 20;
/** A shorter run is still filling its caches and compiling its code. */
const SHORTEST_MEMORY_RUN_MS = 120_000;

export interface Verdict {
  readonly violations: string[];
  readonly reads: number;
  readonly hits: number;
  readonly changes: number;
  readonly failedChanges: number;
  readonly faults: number;
  readonly allowedStaleReads: Partial<Record<Allowance, number>>;
  readonly slowestCallMs: number;
  /** Of the process that grew most. `undefined` if the run was too short to tell. */
  readonly growthBytes: number | undefined;
}

const isHit = ({ row, start }: Read): boolean => row.load === undefined || row.load.end < start;
const median = (values: number[]): number => values.sort((a, b) => a - b)[values.length >> 1];

/** From the second quarter of the run to the last. */
function growthOf(history: History, process: number): number {
  const samples = entriesOf(history, 'memory').filter((sample) => sample.process === process);
  const quarterOf = (at: number): number => Math.floor((4 * (at - history.start)) / (history.end - history.start));
  const level = (quarter: number): number =>
    median(samples.filter(({ at }) => quarterOf(at) === quarter).map(({ bytes }) => bytes));
  return level(3) - level(1);
}

export function check(history: History): Verdict {
  const [reads, changes, faults] = [
    entriesOf(history, 'read'),
    entriesOf(history, 'change'),
    entriesOf(history, 'fault'),
  ];
  const violations: string[] = [];
  const report = (process: number, at: number, text: string): void =>
    void violations.push(`${((at - history.start) / 1000).toFixed(3)} s, process ${process}: ${text}`);

  for (const { process, at, text } of entriesOf(history, 'problem')) report(process, at, text);
  for (const { process, start, key, row } of reads) {
    if (row.key !== key) report(process, start, `wrong value: ${key} gave ${JSON.stringify(row)}`);
  }

  const allowedStaleReads: Verdict['allowedStaleReads'] = {};
  for (const { read, missed, allowance } of staleReads(history)) {
    if (allowance) {
      allowedStaleReads[allowance] = (allowedStaleReads[allowance] ?? 0) + 1;
      continue;
    }
    const change = `${missed.failed ? 'failed ' : ''}${missed.how} of v${missed.version} in process ${missed.process}`;
    const age = (read.start - missed.end).toFixed(1);
    report(
      read.process,
      read.start,
      `stale value: ${read.key} gave v${read.row.version}, ${age} ms after the ${change}`,
    );
  }

  let slowestCallMs = 0;
  for (const { process, start, end, kind, key } of [...reads, ...changes]) {
    slowestCallMs = Math.max(slowestCallMs, Math.round(end - start));
    if (end - start > HANG_MS) report(process, start, `hang: a ${kind} of ${key} took ${Math.round(end - start)} ms`);
  }

  // A cache that stayed off would pass every other check.
  const recoveredAt = Math.max(history.start, ...faults.map(({ end }) => end + RECOVERY_MS));
  let growthBytes: number | undefined;
  for (let process = 0; process < history.processes; process++) {
    if (!reads.some((read) => read.process === process && read.start > recoveredAt && isHit(read))) {
      report(process, recoveredAt, 'no recovery: it had no hit from here on');
    }
    if (history.end - history.start < SHORTEST_MEMORY_RUN_MS) continue;
    const growth = growthOf(history, process);
    growthBytes = Math.max(growth, growthBytes ?? -Infinity);
    if (!(growth <= MOST_GROWTH_BYTES)) report(process, history.end, `memory: it grew by ${growth} bytes`);
  }

  return {
    violations,
    reads: reads.length,
    hits: reads.filter(isHit).length,
    changes: changes.length,
    failedChanges: changes.filter(({ failed }) => failed).length,
    faults: faults.length,
    allowedStaleReads,
    slowestCallMs,
    growthBytes,
  };
}
