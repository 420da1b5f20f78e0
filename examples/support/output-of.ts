import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';

/** For the examples' tests: runs one that ends by itself, and gives what it printed. */
export async function outputOf(name: string): Promise<string> {
  const cwd = join(import.meta.dirname, '..', '..');
  const { stdout } = await promisify(execFile)(process.execPath, ['--import', 'tsx', `examples/${name}/main.ts`], {
    cwd,
  });
  return stdout;
}
