import { execFile } from 'node:child_process';
import { promisify } from 'node:util';

const SAMPLE_TIMEOUT_MS = 300_000;

// Settings of the caller's could point the default cache manager at some other engine.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(jcache|hazelcast|hz|spring)[_.]|^NODE_OPTIONS$/i.test(name)),
);

function showProgress(text: string): void {
  process.stderr.write(process.stderr.isTTY ? `\r\x1b[K${text}\r` : `${text}\n`);
}

/** Takes samples, each in a fresh process, and keeps them by their id: `<module>/<name>`. */
export class Sampler {
  readonly values = new Map<string, number[]>();
  readonly failures = new Map<string, string>();

  constructor(private readonly folder: string) {}

  /** Gives undefined for a sample that fails, and notes why. */
  async take<T>(id: string, argument = '', progress = ''): Promise<T | undefined> {
    showProgress(`${progress}${id}`);
    try {
      const options = { cwd: this.folder, env, timeout: SAMPLE_TIMEOUT_MS };
      const args = ['--expose-gc', 'child.js', id, argument];
      const { stdout } = await promisify(execFile)(process.execPath, args, options);
      return JSON.parse(stdout.trimEnd().split('\n').at(-1)!) as T;
    } catch (error) {
      this.failures.set(id, (error as Error).message);
      return undefined;
    }
  }

  /** Each round takes every sample once and starts at another, so that a change in the load falls on all alike. */
  async takeRounds(ids: string[], rounds: number, argumentFor: (id: string) => string | undefined): Promise<void> {
    for (let round = 0; round < rounds; round++) {
      for (let turn = 0; turn < ids.length; turn++) {
        const id = ids[(turn + round) % ids.length];
        if (this.failures.has(id)) continue;
        const progress = `round ${round + 1}/${rounds}, sample ${turn + 1}/${ids.length}: `;
        const value = await this.take<number>(id, argumentFor(id), progress);
        if (value !== undefined) this.values.set(id, [...(this.values.get(id) ?? []), value]);
      }
    }
    if (process.stderr.isTTY) showProgress('');
  }
}
