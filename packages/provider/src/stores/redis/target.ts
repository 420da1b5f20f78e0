// Turns a URL and settings into the one thing to connect to.
import type { ConnectionOptions } from 'node:tls';
import {
  ConfigurationException,
  IllegalArgumentError,
  checkOptions,
  checkThat,
  hasMethods,
  type OptionCheck,
} from '@jcache/cache-api';
import type { RedisSettings } from '../../config/redis-settings.js';

export interface Address {
  readonly host: string;
  readonly port: number;
}

/** What a server asks of a new connection. */
export interface Access {
  readonly username?: string;
  readonly password?: string;
  readonly database?: number;
  readonly tls?: ConnectionOptions;
}

export interface SentinelTarget {
  readonly kind: 'sentinel';
  readonly master: string;
  readonly nodes: readonly Address[];
  readonly access: Access;
  readonly sentinelAccess: Access;
}

export type Target =
  | { readonly kind: 'server' | 'cluster'; readonly nodes: readonly Address[]; readonly access: Access }
  | SentinelTarget
  | { readonly kind: 'client'; readonly client: object };

const REDIS_PORT = 6379;
const SENTINEL_PORT = 26379;

const refuse = (message: string): ConfigurationException => new ConfigurationException(message);

/** It does not show the wrong value, which may be a password. */
const checkSecret: OptionCheck = (value, name) => {
  if (typeof value !== 'string') throw new IllegalArgumentError(`${name} must be text.`, { code: 'JCACHE_BAD_OPTION' });
};
const checkName = checkThat((value) => typeof value === 'string' && value !== '', 'text that is not empty');
const checkNodes = checkThat(
  (value) => Array.isArray(value) && value.length > 0 && value.every((node) => typeof node === 'string'),
  "a list of one or more 'host:port'",
);

const SETTINGS_CHECKS: Record<keyof RedisSettings, OptionCheck> = {
  username: checkSecret,
  password: checkSecret,
  database: checkThat((value) => Number.isInteger(value) && (value as number) >= 0, 'a whole number from 0'),
  tls: checkThat(
    (value) => typeof value === 'boolean' || (typeof value === 'object' && value !== null),
    "true, false or Node's TLS options",
  ),
  cluster: (value, name) => {
    if (typeof value === 'boolean') return;
    checkOptions(value, { nodes: checkNodes }, name);
    checkNodes((value as { nodes?: unknown }).nodes, `${name}: nodes`);
  },
  sentinel: (value, name) => {
    checkOptions(value, { master: checkName, nodes: checkNodes, username: checkSecret, password: checkSecret }, name);
    checkName((value as { master?: unknown }).master, `${name}: master`);
    checkNodes((value as { nodes?: unknown }).nodes, `${name}: nodes`);
  },
  client: checkThat(
    (value) => hasMethods(value, 'sendCommand', 'duplicate') && 'isReady' in (value as object),
    'what createClient, createCluster or createSentinel of @redis/client returns',
  ),
};

function parseAddress(text: string, defaultPort: number): Address {
  const [, bracketed, plain, digits] = /^(?:\[([\da-f:.]+)\]|([^\s:/@[\]]+))(?::(\d+))?$/i.exec(text) ?? [];
  const host = bracketed ?? plain;
  const port = digits === undefined ? defaultPort : Number(digits);
  if (host !== undefined && port > 0 && port < 65_536) return { host, port };
  const shown = text.replace(/^.*@/s, '***@');
  throw refuse(`'${shown}' is not the address of a Redis node. Write it as host:port, with a port from 1 to 65535.`);
}

function parseUrl(text: string): Access & { address: Address } {
  // The URL is not quoted: where it is malformed, there is no telling which part is the password.
  const malformed = (fault: string): Error =>
    new ConfigurationException(
      `The Redis URL ${fault}. Write it as redis[s]://[[user]:password@]host[:port][/database], ` +
        'with special characters in the password percent-encoded, and give other settings in the option redis.',
      { code: 'JCACHE_BAD_URL' },
    );
  let url: URL, username: string, password: string;
  try {
    url = new URL(text);
    [username, password] = [url.username, url.password].map(decodeURIComponent);
  } catch {
    throw malformed('cannot be read');
  }
  if (!/^rediss?:$/.test(url.protocol)) throw malformed('has another scheme');
  if (url.search !== '' || url.hash !== '') throw malformed('has a query or a fragment');
  if (!/^(\/\d*)?$/.test(url.pathname)) throw malformed('has a path that is not a database number');
  return {
    address: parseAddress(url.host || '127.0.0.1', REDIS_PORT),
    username: username || undefined,
    password: password || undefined,
    database: Number(url.pathname.slice(1)),
    tls: url.protocol === 'rediss:' ? {} : undefined,
  };
}

export function targetOf(url: string | undefined, settings: RedisSettings): Target {
  checkOptions(settings, SETTINGS_CHECKS, 'redis');
  const { client, cluster, sentinel } = settings;
  if (client !== undefined) {
    const other = Object.entries(settings).find(([name, value]) => name !== 'client' && value !== undefined);
    if (other) throw refuse(`redis.${other[0]} has no effect beside redis.client. Set it on the client instead.`);
    return { kind: 'client', client };
  }

  const given = parseUrl(url ?? 'redis://');
  const tls = settings.tls === true ? {} : (settings.tls ?? given.tls);
  const access: Access = {
    username: settings.username ?? given.username,
    password: settings.password ?? given.password,
    database: settings.database ?? given.database,
    tls: tls || undefined,
  };
  if (sentinel !== undefined) {
    if (cluster) throw refuse('Give either redis.cluster or redis.sentinel, not both.');
    const { master, username, password } = sentinel;
    const nodes = sentinel.nodes.map((node) => parseAddress(node, SENTINEL_PORT));
    return { kind: 'sentinel', master, nodes, access, sentinelAccess: { username, password, tls: access.tls } };
  }
  if (!cluster) return { kind: 'server', nodes: [given.address], access };
  if (access.database) throw refuse('A Redis Cluster has only database 0. Use a namespace to keep applications apart.');
  const nodes = cluster === true ? [given.address] : cluster.nodes.map((node) => parseAddress(node, REDIS_PORT));
  return { kind: 'cluster', nodes, access };
}

export function formatAddress({ host, port }: Address): string {
  return host.includes(':') ? `[${host}]:${port}` : `${host}:${port}`;
}
