import { FLAG, type ConfigNode } from '../document/node.js';
import { whole } from '../model/fields.js';
import type { Warn } from '../origin.js';
import type { RedisSettings } from '../redis-settings.js';
import { withoutUndefined } from '../values.js';
import { millisOf, type CacheProperties } from './cache-properties.js';

/** Spring Boot 3's prefix, and that of earlier versions. */
const PREFIXES = ['spring.data.redis', 'spring.redis'];
const ADDRESSES = ['url', 'host', 'port', 'cluster.nodes', 'sentinel.nodes'];
const PORT = whole(undefined, 1, 65_535);
const DATABASE = whole();

export interface RedisConnection {
  url?: string;
  settings: RedisSettings;
  requestTimeout?: number;
  connectTimeout?: number;
}

/** The property that says where Redis is, if one does. */
export function redisAddressProperty({ environment }: CacheProperties): string | undefined {
  return PREFIXES.flatMap((prefix) => ADDRESSES.map((name) => `${prefix}.${name}`)).find((name) =>
    environment.has(name),
  );
}

/** How Spring's properties say to reach Redis. As in Spring, a `url` overrides the host, port and credentials. */
export function redisConnection(properties: CacheProperties, warn: Warn): RedisConnection {
  const node = (...names: string[]): ConfigNode | undefined =>
    properties.node(...PREFIXES.flatMap((prefix) => names.map((name) => `${prefix}.${name}`)));
  const list = (name: string): string[] | undefined =>
    PREFIXES.map((prefix) => properties.environment.getList(`${prefix}.${name}`)).find((items) => items?.length);
  const credentials = (prefix: string): Pick<RedisSettings, 'username' | 'password'> =>
    withoutUndefined({ username: node(`${prefix}username`)?.text, password: node(`${prefix}password`)?.text });
  const time = (name: string): number | undefined => (node(name) && millisOf(node(name)!)) || undefined;

  const bundle = node('ssl.bundle');
  if (bundle)
    warn(
      bundle.origin,
      'only switches TLS on. Give its certificates as the option redis.tls, or in NODE_EXTRA_CA_CERTS.',
    );
  const [url, cluster, sentinels] = [node('url'), list('cluster.nodes'), list('sentinel.nodes')];
  if (url && !/^rediss?:\/\//i.test(url.text)) throw url.fault('must start with redis:// or rediss://.');
  const master = node('sentinel.master');
  if (sentinels && !master)
    throw node('sentinel.nodes', 'sentinel.nodes[0]')!.fault('needs sentinel.master beside it.');

  const settings = withoutUndefined({
    ...(!url && credentials('')),
    database: /^\w+:\/\/[^/]*\/\d/.test(url?.text ?? '') ? undefined : node('database')?.as(DATABASE),
    tls: (node('ssl.enabled', 'ssl')?.as(FLAG) ?? bundle !== undefined) || undefined,
    cluster: cluster && { nodes: cluster },
    sentinel: sentinels && { master: master!.text, nodes: sentinels, ...credentials('sentinel.') },
  });
  return withoutUndefined({
    url:
      url?.text ??
      (cluster || sentinels ? undefined : `redis://${hostOf(node('host'))}:${node('port')?.as(PORT) ?? 6379}`),
    settings,
    requestTimeout: time('timeout'),
    connectTimeout: time('connect-timeout'),
  });
}

function hostOf(node: ConfigNode | undefined): string {
  if (!node) return 'localhost';
  if (/^([\w.-]+|\[[\da-f:.]+\])$/i.test(node.text)) return node.text;
  if (/^[\da-f]*:[\da-f]*:[\da-f:.]*$/i.test(node.text)) return `[${node.text}]`;
  throw node.fault('must be a host name or an IP address, with no scheme or port.');
}
