import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { InvalidArgumentError, program } from 'commander';
import { HIT_RATIO_ROWS } from './hit-ratio.js';
import { ROWS } from './rows.js';
import { ROOT } from './workspace.js';

export interface Options {
  only: RegExp;
  rounds: number;
  build?: string;
  traces?: string;
  charts?: boolean;
}

const ROW_IDS = [...ROWS, ...HIT_RATIO_ROWS].map(({ id }) => id);
const DEFAULT_TRACES = join(ROOT, '..', 'shared', 'traces');

function rowPattern(text: string): RegExp {
  let pattern: RegExp;
  try {
    pattern = new RegExp(text);
  } catch (error) {
    throw new InvalidArgumentError((error as Error).message);
  }
  if (ROW_IDS.some((id) => pattern.test(id))) return pattern;
  throw new InvalidArgumentError(`It matches none of the rows: ${ROW_IDS.join(', ')}.`);
}

function count(text: string): number {
  if (/^[1-9]\d*$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Give a whole number above 0.');
}

function existingPath(text: string): string {
  // npm runs scripts in the root, and notes where it was called.
  const path = resolve(process.env.INIT_CWD ?? '', text);
  if (existsSync(path)) return path;
  throw new InvalidArgumentError(`${path} does not exist.`);
}

export function readOptions(): Options {
  const options = program
    .name('npm run bench --')
    .description('Measures the packed build against its targets.')
    .option('--only <pattern>', `the rows to measure, as a regular expression over: ${ROW_IDS.join(', ')}`, rowPattern)
    .option('--rounds <count>', 'how often each sample is taken', count, 5)
    .option('--build <path>', 'a tarball or a built folder to measure, in place of packing one', existingPath)
    .option('--traces <folder>', 'the *.u32.gz traces to replay (default: ../shared/traces)', existingPath)
    .option('--charts', 'draw the charts of the measured rows into docs/charts')
    .parse()
    .opts<Partial<Options> & Pick<Options, 'rounds'>>();
  return { only: /./, traces: existsSync(DEFAULT_TRACES) ? DEFAULT_TRACES : undefined, ...options };
}
