import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf, type Logger } from '@jcache/cache-api';
import { Config } from '../../config/model/config.js';
import { warningOnce, type Warn } from '../../config/origin.js';
import { resolveMemberJars } from './jars.js';
import { findJava } from './java.js';
import { memberFile } from './member-file.js';
import { MemberJvm, overrideVariables, type Launch } from './member-jvm.js';
import type { MemberAddresses } from './member-log.js';
import { pinPort } from './network-settings.js';
import { leaveOnSigterm } from './sigterm.js';

const FIRST_PAUSE_MS = 500;
const LONGEST_PAUSE_MS = 30_000;
/** A member that ran this long was not crashing in a loop. */
const STABLE_AFTER_MS = 60_000;
const SLOW_START_MS = 30_000;

interface SupervisorOptions {
  readonly logger: Logger;
  /** Whether the running member keeps this process alive. */
  readonly holdsProcess: boolean;
}

/** Keeps one Hazelcast member running beside this process until it is stopped. */
export class Supervisor {
  /** Where the member is now. A restart keeps its port if that is still free. */
  addresses!: MemberAddresses;
  #jvm!: MemberJvm;
  #stopped?: Promise<void>;
  #ignoreSigterm?: () => void;
  readonly #stopping = new AbortController();

  private constructor(
    private readonly launch: Launch,
    private readonly holdsProcess: boolean,
    private readonly warn: Warn,
  ) {}

  /** Resolves when the member has joined or founded its cluster. */
  static async start(config: Config, { logger, holdsProcess }: SupervisorOptions): Promise<Supervisor> {
    const warn = warningOnce((message) => logger.warn(message));
    const file = memberFile(config, warn);
    for (const element of overrideVariables()) {
      warn({ file: 'the environment', element }, "does not override the member's config. Put the setting in its file.");
    }
    const java = await findJava();
    const jars = await resolveMemberJars(logger);
    const supervisor = new Supervisor({ java, jars, config: new Config(config), file, logger }, holdsProcess, warn);
    await supervisor.#startFirst();
    return supervisor;
  }

  /** Resolves when the member has handed its data over and its JVM has ended. */
  stop(): Promise<void> {
    this.#stopping.abort();
    return (this.#stopped ??= this.#jvm.stop().then(this.#ignoreSigterm));
  }

  async #startFirst(): Promise<void> {
    const { logger, config } = this.launch;
    this.#jvm = new MemberJvm(this.launch);
    const notice = setInterval(() => {
      logger.warn(`The Hazelcast member has not joined '${config.clusterName}' yet. JCACHE_DEBUG=1 shows its log.`);
    }, SLOW_START_MS);
    await this.#awaitStart().finally(() => clearInterval(notice));
    this.#jvm.holdProcess(this.holdsProcess);
    this.#ignoreSigterm = leaveOnSigterm(() => this.stop());
    void this.#restartUntilStopped();
  }

  async #restartUntilStopped(): Promise<void> {
    const { signal } = this.#stopping;
    let pause = FIRST_PAUSE_MS;
    let failedStarts = 0;
    let problem = '';
    for (;;) {
      if (failedStarts === 0) {
        const startedAt = performance.now();
        problem = `The Hazelcast member at ${this.addresses.address} ended (${await this.#jvm.ended}).`;
        if (performance.now() - startedAt > STABLE_AFTER_MS) pause = FIRST_PAUSE_MS;
      }
      if (signal.aborted) return;
      this.launch.logger.error(`${problem} Starting it again in ${pause} ms.`);
      try {
        await sleep(pause, undefined, { signal, ref: this.holdsProcess });
        pause = Math.min(pause * 2, LONGEST_PAUSE_MS);
        // Clients know the old port. Every other attempt lets it go, in case it was taken meanwhile.
        await this.#restart(failedStarts % 2 === 0 ? this.#onSamePort() : this.launch);
        failedStarts = 0;
      } catch (error) {
        problem = messageOf(error);
        failedStarts++;
      }
    }
  }

  async #restart(launch: Launch): Promise<void> {
    this.#stopping.signal.throwIfAborted();
    this.#jvm = new MemberJvm(launch);
    this.#jvm.holdProcess(this.holdsProcess);
    await this.#awaitStart();
  }

  async #awaitStart(): Promise<void> {
    this.addresses = await this.#jvm.started;
    this.launch.logger.info(`The Hazelcast member runs at ${this.addresses.address} as process ${this.#jvm.pid}.`);
  }

  #onSamePort(): Launch {
    const config = new Config(this.launch.config);
    pinPort(config.network, Number(this.addresses.boundAddress.split(':').at(-1)));
    return { ...this.launch, file: memberFile(config, this.warn) };
  }
}
