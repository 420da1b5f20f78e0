import { maskPasswords, systemProperty, type Logger } from '@jcache/cache-api';
import type { Config } from '../../config/model/config.js';
import { DISCOVERIES } from '../../config/model/network.js';

/** Has java.util.logging open each record with its level and source, and tell where the member listens. */
export const LOGGING_PROPERTIES = `
handlers = java.util.logging.ConsoleHandler
java.util.logging.ConsoleHandler.level = ALL
java.util.logging.ConsoleHandler.encoding = UTF-8
java.util.logging.SimpleFormatter.format = @%4$s %3$s %5$s%6$s%n
com.hazelcast.instance.AddressPicker.level = FINE
com.hazelcast.system.logo.level = OFF
`;

const RECORD = /^@([A-Z]+) (\S+) (.*)$/;
const LEVELS: Record<string, keyof Logger> = { SEVERE: 'error', WARNING: 'warn', INFO: 'info' };
const SECRET_NAME = /password|secret|token|credential|[-.]key$/i;
const LINES_KEPT = 200;
const LINES_QUOTED = 8;

/** Where a member is, as `host:port`. */
export interface MemberAddresses {
  /** What the cluster knows it by. */
  readonly address: string;
  /** Where it listens. This differs behind a public address. */
  readonly boundAddress: string;
}

/** Reads the output of one JVM: passes it to a logger, and learns from it when and where the member has started. */
export class MemberLog {
  readonly #isSilent: boolean;
  readonly #secrets: string[];
  readonly #problems: string[] = [];
  /** That of the last record, for its further lines. What the JVM itself prints comes before any. */
  #level: keyof Logger = 'info';
  #hasRecords = false;
  #boundAddress?: string;

  constructor(
    config: Config,
    private readonly logger: Logger,
    private readonly onStarted: (addresses: MemberAddresses) => void,
  ) {
    const type = config.properties['hazelcast.logging.type'] ?? systemProperty('hazelcast.logging.type');
    this.#isSilent = type?.toLowerCase() === 'none';
    this.#secrets = [config, ...DISCOVERIES.map((name) => config.network.join[name])]
      .flatMap(({ properties }) => Object.entries(properties))
      .filter(([name, value]) => SECRET_NAME.test(name) && !/^(|true|false)$/.test(value))
      .map(([, value]) => value);
  }

  read(line: string): void {
    const [, level, source, message = line] = RECORD.exec(line) ?? [];
    if (source !== undefined) {
      this.#hasRecords = true;
      this.#level = LEVELS[level] ?? 'debug';
      this.#watch(source, message);
    }
    if (message.trim() === '') return;
    const text = maskPasswords(this.#secrets.reduce((masked, secret) => masked.replaceAll(secret, '***'), message));
    const isFrame = /^\s+(at |\.\.\. \d+ more)/.test(text);
    const isUncaught = /^(Exception in thread|Caused by:|Terminating due to)/.test(text);
    if (isUncaught && source === undefined && this.#level !== 'warn') this.#level = 'error';
    if (!isFrame && (!this.#hasRecords || this.#level === 'error' || this.#level === 'warn')) {
      if (this.#problems.push(text) > LINES_KEPT) this.#problems.shift();
    }
    if (!this.#isSilent) this.logger[isFrame ? 'debug' : this.#level](`Hazelcast: ${text}`);
  }

  /** The last complaints, to explain why the JVM ended. */
  get problems(): string {
    return this.#problems.slice(-LINES_QUOTED).join('\n');
  }

  #watch(source: string, message: string): void {
    if (source.endsWith('.AddressPicker')) this.#boundAddress ??= addressIn(/Picked \[(.+?)\]:(\d+)/, message);
    const address = source.endsWith('.LifecycleService') && addressIn(/\[([^[]+)\]:(\d+) is STARTED$/, message);
    if (address) this.onStarted({ address, boundAddress: this.#boundAddress ?? address });
  }
}

function addressIn(pattern: RegExp, message: string): string | undefined {
  const [, host, port] = pattern.exec(message) ?? [];
  return host && `${host.includes(':') ? `[${host}]` : host}:${port}`;
}
