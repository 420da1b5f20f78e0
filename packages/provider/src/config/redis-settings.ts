import type { TlsOptions } from './tls-options.js';

/** How to reach Redis or Valkey, beyond what a URL says. A setting given here wins over the URL. */
export interface RedisSettings {
  username?: string;
  password?: string;
  database?: number;
  /** `true`, or Node's TLS options such as `ca`. A `rediss://` URL switches it on too. */
  tls?: boolean | TlsOptions;
  /** Redis Cluster: `true` to start from the URL's host, or the `host:port` of some nodes. */
  cluster?: boolean | { nodes: readonly string[] };
  /** The master's name and the `host:port` of the sentinels, with their own credentials if they have any. */
  sentinel?: { master: string; nodes: readonly string[]; username?: string; password?: string };
  /** A client, cluster or sentinel object of `@redis/client`. The library uses it and leaves it open. */
  client?: object;
}
