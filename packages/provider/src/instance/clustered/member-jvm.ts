import type { ChildProcessWithoutNullStreams } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { createInterface } from 'node:readline';
import { CacheException, type Logger } from '@jcache/cache-api';
import type { Config } from '../../config/model/config.js';
import { DOLLAR_PROPERTY } from './member-file.js';
import { LOGGING_PROPERTIES, MemberLog, type MemberAddresses } from './member-log.js';
import { GRACE_SECONDS, setHoldsProcess, spawnTied } from './tied-process.js';

/** `JCACHE_JAVA_OPTS` comes after these, and so overrides them. */
const JVM_FLAGS = [
  '-Xms32m',
  // A member out of memory is better restarted than left limping.
  '-XX:+ExitOnOutOfMemoryError',
  // Hazelcast's fast paths need these.
  '--add-exports=java.base/jdk.internal.ref=ALL-UNNAMED',
  '--add-opens=java.base/java.lang=ALL-UNNAMED',
  '--add-opens=java.base/sun.nio.ch=ALL-UNNAMED',
  '--add-opens=java.management/sun.management=ALL-UNNAMED',
  '--add-opens=jdk.management/com.sun.management.internal=ALL-UNNAMED',
];

/** What it takes to start a member's JVM. */
export interface Launch {
  readonly java: string;
  readonly jars: readonly string[];
  readonly config: Config;
  /** The text of its config file. */
  readonly file: string;
  readonly logger: Logger;
}

/** One run of a member's JVM. */
export class MemberJvm {
  /** Settles when the member has joined or founded a cluster, or has ended without. */
  readonly started: Promise<MemberAddresses>;
  /** Says how it ended. */
  readonly ended: Promise<string>;
  readonly #child: ChildProcessWithoutNullStreams;

  constructor(launch: Launch) {
    // Only its owner can enter it.
    const folder = mkdtempSync(join(tmpdir(), 'jcache-member-'));
    const removeFolder = (): void => rmSync(folder, { recursive: true, force: true });
    try {
      this.#child = spawnTied(launch.java, argumentsOf(launch, folder), { env: environment() });
    } catch (error) {
      removeFolder();
      throw error;
    }
    const child = this.#child;
    this.ended = new Promise((resolve) => {
      child.on('error', (error) => resolve(error.message));
      child.once('close', (code, signal) => resolve(signal ?? `exit code ${code}`));
    });
    this.started = new Promise<MemberAddresses>((resolve, reject) => {
      const log = new MemberLog(launch.config, launch.logger, resolve);
      for (const input of [child.stdout, child.stderr]) createInterface({ input }).on('line', (line) => log.read(line));
      void this.ended.then((how) => {
        const advice = 'Check its config, that its port is free, and JCACHE_JAVA_OPTS.';
        const message = `The Hazelcast member did not start (${how}). ${advice}\n${log.problems}`;
        reject(new CacheException(message.trim(), { code: 'JCACHE_MEMBER_START_FAILED' }));
      });
    }).finally(removeFolder);
  }

  get pid(): number | undefined {
    return this.#child.pid;
  }

  holdProcess(holds: boolean): void {
    setHoldsProcess(this.#child, holds);
  }

  /** Lets the member hand its data over, and kills it if that takes too long. */
  async stop(): Promise<void> {
    const deadline = setTimeout(() => this.#child.kill('SIGKILL'), GRACE_SECONDS * 1000);
    this.#child.kill('SIGTERM');
    await this.ended;
    clearTimeout(deadline);
  }
}

function argumentsOf({ jars, file }: Launch, folder: string): string[] {
  const written = (name: string, text: string): string => {
    writeFileSync(join(folder, name), text, { mode: 0o600 });
    return join(folder, name);
  };
  return [
    ...JVM_FLAGS,
    ...(process.env.JCACHE_JAVA_OPTS?.match(/\S+/g) ?? []),
    `-Dhazelcast.config=${written('hazelcast.xml', file)}`,
    `-Djava.util.logging.config.file=${written('logging.properties', LOGGING_PROPERTIES)}`,
    '-Dhazelcast.logging.type=jdk',
    // The names of log levels are translated.
    '-Duser.language=en',
    `-D${DOLLAR_PROPERTY}=$`,
    ...['-cp', jars.join(delimiter)],
    'com.hazelcast.core.server.HazelcastMemberStarter',
  ];
}

/** The variables by which Java overrides a config. They would make the member differ from the one Node acts on. */
export function overrideVariables(): string[] {
  return Object.keys(process.env).filter((name) => name.startsWith('HZ_'));
}

function environment(): NodeJS.ProcessEnv {
  return { ...process.env, ...Object.fromEntries(overrideVariables().map((name) => [name, undefined])) };
}
