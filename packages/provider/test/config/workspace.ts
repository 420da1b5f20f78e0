import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { recordingLogger } from '../../../../test/support/recording-logger.js';
import { loadConfig } from '../../src/config/load.js';

/** Gives each test of a suite an empty working directory and a logger, and restores the environment afterwards. */
export function useWorkspace() {
  let before: { cwd: string; env: NodeJS.ProcessEnv };
  const workspace = {
    folder: '',
    logger: recordingLogger(),
    /** Run after the test, last first. */
    undo: [] as (() => unknown)[],
    /** The warnings so far, with paths relative to the folder. */
    warnings: () => workspace.logger.lines.warn.map((line) => line.replaceAll(`${workspace.folder}/`, '')),
    write(name: string, content: string | Buffer) {
      const path = join(workspace.folder, name);
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, content);
      return path;
    },
    load: (content: string | Buffer, properties = {}, name = 'test.conf'): any =>
      loadConfig(workspace.write(name, content), { properties, logger: workspace.logger }),
  };
  beforeEach(() => {
    before = { cwd: process.cwd(), env: { ...process.env } };
    workspace.folder = realpathSync(mkdtempSync(join(tmpdir(), 'jcache-config-')));
    workspace.logger = recordingLogger();
    process.chdir(workspace.folder);
  });
  afterEach(async () => {
    for (const undo of workspace.undo.splice(0).reverse()) await undo();
    process.chdir(before.cwd);
    for (const name of Object.keys(process.env)) if (!(name in before.env)) delete process.env[name];
    Object.assign(process.env, before.env);
    rmSync(workspace.folder, { recursive: true });
  });
  return workspace;
}

export const hazelcast = (content: string) => `<hazelcast>${content}</hazelcast>`;
export const sample = (name: string) => join(import.meta.dirname, 'samples', name);
