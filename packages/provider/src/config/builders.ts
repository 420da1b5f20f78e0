import {
  ConfigurationException,
  chain,
  ignore,
  isThenable,
  type Awaitable,
  type Logger,
  type Properties,
} from '@jcache/cache-api';
import { findDefaultConfig, loadConfig } from './load.js';
import { ClientConfig } from './model/client-config.js';
import { Config } from './model/config.js';

/** A location, a path, or a file's bytes. With none, a builder takes the default config, else Hazelcast's defaults. */
export type ConfigSource = string | URL | Uint8Array;

/** Reads a Hazelcast file into a config that can be adjusted before use. XML or YAML is told by the content. */
export abstract class ConfigBuilder<T extends Config | ClientConfig> {
  private properties: Properties = {};
  private logger?: Logger;

  protected constructor(
    private readonly kind: 'member' | 'client',
    private readonly source?: ConfigSource,
  ) {}

  /** Gives `${name}` its value, before the environment does. */
  setProperties(properties: Properties): this {
    this.properties = properties;
    return this;
  }

  /** Where the warnings about the file go. */
  setLogger(logger: Logger): this {
    this.logger = logger;
    return this;
  }

  /** Reads a local file. */
  build(): T {
    const config = this.read();
    if (!isThenable(config)) return config;
    config.then(ignore, ignore);
    throw new ConfigurationException('The config, or one that it imports, is at an http(s) URL. Await buildAsync().');
  }

  /** Reads from any location, `http:` and `https:` included. */
  async buildAsync(): Promise<T> {
    return this.read();
  }

  private read(): Awaitable<T> {
    const source = this.source ?? findDefaultConfig(this.kind);
    if (source === undefined) return (this.kind === 'member' ? new Config() : new ClientConfig()) as T;
    return chain(loadConfig(source, { properties: this.properties, logger: this.logger }), (loaded) => {
      if (loaded.kind === this.kind) return loaded.config as T;
      throw new ConfigurationException(
        `${loaded.location} must be a Hazelcast ${this.kind} config, but its format is ${loaded.format}.`,
      );
    });
  }
}

/** Reads a member's file, such as `hazelcast.xml`. */
export class XmlConfigBuilder extends ConfigBuilder<Config> {
  constructor(source?: ConfigSource) {
    super('member', source);
  }
}

/** Reads a member's file, such as `hazelcast.yaml`. */
export class YamlConfigBuilder extends XmlConfigBuilder {}

/** Reads a client's file, such as `hazelcast-client.xml`. */
export class XmlClientConfigBuilder extends ConfigBuilder<ClientConfig> {
  constructor(source?: ConfigSource) {
    super('client', source);
  }
}

/** Reads a client's file, such as `hazelcast-client.yaml`. */
export class YamlClientConfigBuilder extends XmlClientConfigBuilder {}
