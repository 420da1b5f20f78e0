import type { TlsOptions } from '../tls-options.js';
import { add } from './config.js';
import { decimal, flag, given, oneOf, properties, text, texts, whole } from './fields.js';
import { named, nested, part, type PartInput } from './part.js';
import { matchOrDefault } from './patterns.js';
import { SerializationConfig } from './serialization.js';
import { NearCacheConfig } from './structures.js';

/** Where a client with no addresses looks for a member. */
export const DEFAULT_ADDRESS = '127.0.0.1:5701';

/** TLS towards the cluster. */
export class SSLConfig extends part('SSLConfig', {
  enabled: flag(false),
  /** Node's TLS options, such as `ca`, `cert` and `key`. */
  options: given<TlsOptions>(),
}) {}

/** How a client reaches its cluster. */
export class ClientNetworkConfig extends part('ClientNetworkConfig', {
  /** Each is `host` or `host:port`. */
  addresses: texts,
  smartRouting: flag(true),
  redoOperation: flag(false),
  /** Milliseconds for one attempt to connect. */
  connectionTimeout: whole(),
  ssl: nested(SSLConfig),
}) {
  addAddress(...addresses: string[]): this {
    return this.setAddresses([...this.addresses, ...addresses]);
  }

  getSSLConfig(): SSLConfig {
    return this.ssl;
  }

  setSSLConfig(ssl: PartInput<typeof SSLConfig.fields>): this {
    return this.setSsl(ssl);
  }
}

/** A client's credentials: a user name with a password, or a token. */
export class ClientSecurityConfig extends part('ClientSecurityConfig', {
  username: text(),
  password: text(),
  token: text(),
  tokenEncoding: oneOf(['ASCII', 'BASE64'], 'ASCII'),
}) {
  setUsernamePasswordIdentityConfig(username: string, password: string): this {
    return this.setUsername(username).setPassword(password);
  }
}

/** How a client retries its cluster. What is not stated is left to the engine. */
export class ConnectionRetryConfig extends part('ConnectionRetryConfig', {
  initialBackoffMillis: whole(),
  maxBackoffMillis: whole(),
  multiplier: decimal(1),
  jitter: decimal(0),
  /** How long to try before the start fails; -1 is for ever. */
  clusterConnectTimeoutMillis: whole(undefined, -1, Infinity),
}) {}

/** How a client connects. It always reconnects in the background. */
export class ClientConnectionStrategyConfig extends part('ClientConnectionStrategyConfig', {
  connectionRetry: nested(ConnectionRetryConfig),
}) {}

/** A client's settings. */
export class ClientConfig extends part('ClientConfig', {
  instanceName: text(),
  clusterName: text('dev'),
  labels: texts,
  properties,
  network: nested(ClientNetworkConfig),
  security: nested(ClientSecurityConfig),
  connectionStrategy: nested(ClientConnectionStrategyConfig),
  serialization: nested(SerializationConfig),
  nearCaches: named(NearCacheConfig),
}) {
  getProperty(name: string): string | undefined {
    return this.properties[name];
  }

  setProperty(name: string, value: string | number | boolean): this {
    return this.setProperties({ ...this.properties, [name]: value });
  }

  addNearCacheConfig(nearCache: PartInput<typeof NearCacheConfig.fields>): this {
    add(this.nearCaches, NearCacheConfig, nearCache);
    return this;
  }

  /** The near cache that applies to a name: by that name, by a wildcard, or as `default`. */
  getNearCacheConfig(name: string): NearCacheConfig | undefined {
    return matchOrDefault(this.nearCaches, name);
  }
}

/** A `ClientConfig`, or its fields as a plain object. */
export type ClientConfigInput = PartInput<typeof ClientConfig.fields>;

/** A checked deep copy. */
export function toClientConfig(input?: ClientConfigInput): ClientConfig {
  return new ClientConfig(input);
}
