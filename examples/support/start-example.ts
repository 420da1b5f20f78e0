// For the examples' tests: runs one as a process of its own, as `npm run example` does.
import { spawn, type ChildProcess } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';

export interface RunningExample {
  readonly url: string;
  readonly process: ChildProcess;
  /** All that it has printed so far. */
  output(): string;
  /** Sends a request, with a JSON body if one is given, and parses a JSON answer. */
  request(method: string, path: string, body?: unknown): Promise<{ status: number; body: unknown }>;
  /** Signals it and gives its exit code, which is `null` if the signal killed it. */
  stop(signal?: NodeJS.Signals): Promise<number | null>;
}

const EXAMPLES = join(import.meta.dirname, '..');
const START_LIMIT_MS = 120_000;
const STOP_LIMIT_MS = 60_000;

/** Starts `examples/NAME/main.ts` on a free port, and resolves when it listens. */
export async function startExample(name: string, env: Record<string, string> = {}): Promise<RunningExample> {
  const cwd = join(EXAMPLES, name);
  const tsconfig = [cwd, join(EXAMPLES, '..')].map((folder) => join(folder, 'tsconfig.json')).find(existsSync);
  const child = spawn(process.execPath, ['--import', 'tsx', 'main.ts'], {
    cwd,
    env: { ...process.env, TSX_TSCONFIG_PATH: tsconfig, PORT: '0', ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const kill = (): void => void child.kill('SIGKILL');
  // A test that fails half-way must not leave it running.
  process.once('exit', kill);
  const exited = new Promise<number | null>((resolve) => child.once('exit', resolve)).finally(() =>
    process.off('exit', kill),
  );
  const within = <T>(limit: number, promise: Promise<T>): Promise<T> => {
    const timer = setTimeout(kill, limit);
    return promise.finally(() => clearTimeout(timer));
  };

  let output = '';
  const listening = new Promise<string>((resolve, reject) => {
    for (const stream of [child.stdout, child.stderr]) {
      stream.setEncoding('utf8').on('data', (text: string) => {
        const url = /Listening on (\S+)\n/.exec((output += text))?.[1];
        if (url) resolve(url);
      });
    }
    child.once('error', reject);
    child.once('close', () => reject(new Error(`The example ${name} ended before it listened:\n${output}`)));
  });
  const url = await within(START_LIMIT_MS, listening);

  return {
    url,
    process: child,
    output: () => output,
    async request(method, path, body) {
      const json =
        body === undefined ? {} : { headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) };
      const response = await fetch(url + path, { method, ...json });
      const isJson = response.headers.get('content-type')?.includes('json');
      return { status: response.status, body: await (isJson ? response.json() : response.text()) };
    },
    stop(signal = 'SIGTERM') {
      child.kill(signal);
      return within(STOP_LIMIT_MS, exited);
    },
  };
}
