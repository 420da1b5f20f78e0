import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { eventually } from '../../../../test/support/async.js';
import { LIGHT_JVM_FLAGS, freeMemberPort, randomClusterName } from '../../../../test/support/hazelcast.js';
import { ROOT } from '../../../../test/support/requirements.js';

const TSX = createRequire(import.meta.url).resolve('tsx');

export const JAVA_OPTS = LIGHT_JVM_FLAGS.join(' ');

/** Gives a function that notes what to undo after each test of the suite, last first. */
export function cleanUps(hook: (run: (this: Mocha.Context) => Promise<void>) => void = afterEach) {
  const actions: (() => unknown)[] = [];
  hook(async function () {
    this.timeout(90_000);
    while (actions.length > 0) await actions.pop()!();
  });
  return (action: () => unknown) => void actions.push(action);
}
export type Later = ReturnType<typeof cleanUps>;

export function setEnv(later: Later, values: Record<string, string | undefined>) {
  const set = (name: string, value?: string) =>
    value === undefined ? delete process.env[name] : (process.env[name] = value);
  for (const [name, value] of Object.entries(values)) {
    const previous = process.env[name];
    later(() => set(name, previous));
    set(name, value);
  }
}

export function tempFolder(later: Later) {
  const folder = mkdtempSync(join(tmpdir(), 'jcache-test-'));
  later(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** The config of a member that starts a cluster of its own on loopback. A second one from it joins the first. */
export async function loopbackConfig(more: any = {}) {
  const port = await freeMemberPort();
  return {
    clusterName: randomClusterName(),
    ...more,
    properties: { 'hazelcast.wait.seconds.before.join': 0, ...more.properties },
    network: { port, join: { tcpIp: { enabled: true, members: [`127.0.0.1:${port}`] } }, ...more.network },
  };
}

/** A stock client, to see a cluster as others do. */
export async function stockClient(later: Later, clusterName: string, address: string) {
  const { Client } = await import('hazelcast-client');
  const client = await Client.newHazelcastClient({
    clusterName,
    network: { clusterMembers: [address] },
    properties: { 'hazelcast.logging.level': 'OFF' },
  });
  later(() => client.shutdown());
  return client;
}

/** The id of the JVM that a log says was last started. */
export const jvmPidIn = (log: string) => Number([...log.matchAll(/runs at \S+ as process (\d+)/g)].at(-1)![1]);

export function isAlive(pid: number) {
  try {
    process.kill(pid, 0);
    // An orphan that has ended stays a zombie where nothing reaps it.
    return process.platform !== 'linux' || !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

/** Runs a TypeScript program, optionally through a command such as nsenter. */
export function runProgram(later: Later, args: string[], { env = {}, cwd = ROOT, through = [] as string[] } = {}) {
  const [command, ...rest] = [...through, process.execPath, '--import', TSX, ...args];
  const child = spawn(command, rest, {
    cwd,
    env: { ...process.env, TSX_TSCONFIG_PATH: join(ROOT, 'tsconfig.json'), JCACHE_JAVA_OPTS: JAVA_OPTS, ...env },
  });
  let hasEnded = false;
  const program = {
    child,
    output: '',
    /** The signal that ended it, else its exit code. */
    ended: once(child, 'close').then(([code, signal]) => ((hasEnded = true), signal ?? code)),
    async prints(pattern: RegExp) {
      await eventually(() => {
        if (!hasEnded && !pattern.test(program.output)) throw new Error(`No ${pattern} in:\n${program.output}`);
      }, 90_000);
      const match = pattern.exec(program.output);
      if (!match) throw new Error(`It ended without ${pattern}:\n${program.output}`);
      return match;
    },
  };
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (program.output += text));
  later(() => (child.kill('SIGKILL'), program.ended));
  return program;
}

/** Runs application.ts. */
export function runApplication(later: Later, config: object, mode = 'plain', options = {}) {
  return runProgram(later, [join(import.meta.dirname, 'application.ts'), JSON.stringify(config), mode], options);
}
