import { availableParallelism, cpus, platform } from 'node:os';
import { mean } from './hit-ratio.js';
import type { Outcome, Row } from './rows.js';
import { median } from './samples/median.js';
import type { Replay } from './samples/traces.js';

/** A row's outcome, or why it has none. */
export type Result = Pick<Row, 'measure' | 'target'> & { outcome: Outcome | string };

export const machine = (): string =>
  `Node ${process.version} on ${platform()}, ${availableParallelism()} × ${cpus()[0]?.model.trim() ?? 'unknown CPU'}`;

/** Markdown, aligned so that it also reads well in a terminal. */
function table(header: string[], rows: string[][]): string {
  const widths = header.map((title, column) => Math.max(title.length, ...rows.map((row) => row[column].length)));
  const line = (cells: string[]): string =>
    `| ${cells.map((cell, column) => cell.padEnd(widths[column])).join(' | ')} |`;
  return [header, widths.map((width) => '-'.repeat(width)), ...rows].map(line).join('\n');
}

export function targetsTable(results: Result[]): string {
  const cells = (outcome: Result['outcome']): string[] =>
    typeof outcome === 'string' ? [outcome, 'not measured'] : [outcome.measured, outcome.met ? 'met' : 'MISSED'];
  return table(
    ['measure', 'target', 'measured', 'verdict'],
    results.map(({ measure, target, outcome }) => [measure, target, ...cells(outcome)]),
  );
}

export function samplesTable(samples: Map<string, number[]>): string {
  const spread = (values: number[]): number[] => [Math.min(...values), median(values), Math.max(...values)];
  return table(
    ['sample', 'least', 'median', 'most'],
    Array.from(samples, ([id, values]) => [id, ...spread(values).map((value) => value.toFixed(1))]),
  );
}

export function replaysTable(replays: Replay[]): string {
  const columns = ['integerKeys', 'stringKeys', 'lru', 'caffeine', 'optimal'] as const;
  const percent = (value = NaN): string => (Number.isNaN(value) ? '' : value.toFixed(2));
  return table(
    ['trace', 'entries', 'jcache, integer keys', 'jcache, string keys', 'LRU', 'Caffeine', 'optimal'],
    [
      ...replays.map((replay) => [replay.trace, `${replay.size}`, ...columns.map((name) => percent(replay[name]))]),
      ['mean', '', ...columns.map((name) => percent(mean(replays.map((replay) => replay[name] ?? NaN))))],
    ],
  );
}
