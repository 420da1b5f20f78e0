import { ConfigurationException } from '@jcache/cache-api';
import { readFile } from '../source/read.js';

/** Gives the value of each `$PREFIX{…}` in a Hazelcast file that lists it under `config-replacers`. */
export interface ConfigReplacer {
  /** Receives the replacer's properties from the file. */
  init(properties: Readonly<Record<string, string>>): void;
  getPrefix(): string;
  /** Nothing means that the value is missing. */
  getReplacement(value: string): string | null | undefined;
}

type Settings = Readonly<Record<string, string>>;

/** Bounds the time that one value may take to decrypt. Hazelcast's tool uses 531. */
const MAX_ITERATIONS = 5_000_000;
const EXEC_TIMEOUT_MS = 10_000;
/** OpenSSL 3 has no single DES, but triple DES with one key used three times is the same. */
const CIPHERS = new Map([
  ...[128, 192, 256].map((bits) => [`AES ${bits}`, `aes-${bits}-ecb`] as const),
  ['DES 64', 'des-ede3-ecb'],
  ['DESEDE 192', 'des-ede3-ecb'],
]);

function badSetting(problem: string): ConfigurationException {
  return new ConfigurationException(problem, { code: 'JCACHE_REPLACER_FAILED' });
}

/** `user.home` and `user.name`, which Java takes from the account and not from the environment. */
export function account(): { homedir: string; username: string } {
  try {
    return process.getBuiltinModule('node:os').userInfo();
  } catch {
    return { homedir: '?', username: '?' };
  }
}

function hardwareAddress(name: string): Buffer {
  const mac = process.getBuiltinModule('node:os').networkInterfaces()[name]?.[0]?.mac;
  if (mac === undefined || /^[0:]+$/.test(mac)) throw badSetting(`the interface ${name} has no hardware address`);
  return Buffer.from(mac.replaceAll(':', ''), 'hex');
}

/** Decrypts `$ENC{…}` as written by Hazelcast's Java class of this name, with the same properties. */
export class EncryptionReplacer implements ConfigReplacer {
  private settings: Settings = {};
  private digest = 'sha256';
  private cipher = 'aes-128-ecb';
  private keyBytes = 16;

  init(properties: Settings): void {
    const {
      cipherAlgorithm = 'AES',
      keyLengthBits = '128',
      secretKeyFactoryAlgorithm = 'PBKDF2WithHmacSHA256',
    } = properties;
    const algorithm = cipherAlgorithm.toUpperCase().replace('/ECB/PKCS5PADDING', '');
    const cipher = CIPHERS.get(`${algorithm} ${keyLengthBits}`);
    if (!cipher) {
      throw badSetting(
        'cipherAlgorithm and keyLengthBits must be AES with 128, 192 or 256, DES with 64, or DESede with 192',
      );
    }
    const bits = /^PBKDF2WithHmacSHA(1|224|256|384|512)$/i.exec(secretKeyFactoryAlgorithm)?.[1];
    if (!bits) throw badSetting('secretKeyFactoryAlgorithm must be PBKDF2WithHmacSHA1, 224, 256, 384 or 512');
    this.cipher = cipher;
    this.keyBytes = Number(keyLengthBits) / 8;
    this.digest = `sha${bits}`;
    this.settings = properties;
    if (!this.usesAccount() && !properties.passwordFile && !properties.passwordNetworkInterface) {
      throw badSetting('it needs passwordFile, passwordNetworkInterface or passwordUserProperties');
    }
  }

  getPrefix(): string {
    return 'ENC';
  }

  getReplacement(value: string): string {
    const [, salt, iterations, encrypted] = /^([\w+/=]+):([1-9]\d*):([\w+/=]+)$/.exec(value) ?? [];
    if (!(Number(iterations) <= MAX_ITERATIONS)) {
      throw badSetting(`the value must be salt:iterations:text, with at most ${MAX_ITERATIONS} iterations`);
    }
    const { createDecipheriv, pbkdf2Sync } = process.getBuiltinModule('node:crypto');
    const key = pbkdf2Sync(
      this.password(),
      Buffer.from(salt, 'base64'),
      Number(iterations),
      this.keyBytes,
      this.digest,
    );
    const cipher = createDecipheriv(this.cipher, key.length === 8 ? Buffer.concat([key, key, key]) : key, null);
    try {
      const plain = Buffer.concat([cipher.update(encrypted, 'base64'), cipher.final()]);
      return new TextDecoder('utf-8', { fatal: true }).decode(plain);
    } catch {
      throw badSetting('the value was encrypted with another password or other settings');
    }
  }

  private usesAccount(): boolean {
    return (this.settings.passwordUserProperties ?? 'true').toLowerCase() === 'true';
  }

  private password(): string {
    const { passwordFile, passwordNetworkInterface } = this.settings;
    const parts: Buffer[] = [];
    if (passwordFile) parts.push(readFile(passwordFile));
    if (this.usesAccount()) parts.push(Buffer.from(account().homedir + account().username));
    if (passwordNetworkInterface) parts.push(hardwareAddress(passwordNetworkInterface));
    return Buffer.concat(parts).toString('base64');
  }
}

/**
 * Replaces `$EXEC{command arguments}` by the command's output, without a shell. It lets a config run programs, so
 * it works only under a class name that the application gives to `registerClass`.
 */
export class ExecReplacer implements ConfigReplacer {
  private separator = /\s+/;
  private requiresZeroExitCode = true;

  init({ argumentSeparator, requiresZeroExitCode = 'true' }: Settings): void {
    this.separator = argumentSeparator ? new RegExp(argumentSeparator) : /\s+/;
    this.requiresZeroExitCode = requiresZeroExitCode.toLowerCase() !== 'false';
  }

  getPrefix(): string {
    return 'EXEC';
  }

  getReplacement(value: string): string {
    const [command, ...args] = value.trim().split(this.separator);
    const { status, stdout, error } = process.getBuiltinModule('node:child_process').spawnSync(command, args, {
      encoding: 'utf8',
      stdio: ['ignore', 'pipe', 'ignore'],
      timeout: EXEC_TIMEOUT_MS,
      killSignal: 'SIGKILL',
    });
    if (error) throw badSetting(`${command} could not be run to its end (${(error as NodeJS.ErrnoException).code})`);
    if (status !== 0 && this.requiresZeroExitCode) throw badSetting(`${command} ended with the status ${status}`);
    return stdout.trimEnd();
  }
}
