import hazelcast from 'hazelcast-client';
import { ConfigurationException, messageOf, type Logger } from '@jcache/cache-api';
import { DEFAULT_ADDRESS, type ClientConfig } from '../../../config/model/index.js';
import type { RemoteOptions } from '../../engine.js';
import { internals } from './internals.js';

export const HEARTBEAT_INTERVAL = 'hazelcast.client.heartbeat.interval';

/** The properties that a client config may set, with our defaults: the driver's own would stall a cache for long. */
const propertyDefaults = (requestTimeout: number): Record<string, number | boolean> => ({
  [HEARTBEAT_INTERVAL]: 1000,
  'hazelcast.client.heartbeat.timeout': 5000,
  'hazelcast.client.invocation.retry.pause.millis': 50,
  'hazelcast.client.operation.backup.timeout.millis': Math.min(500, requestTimeout / 2),
  'hazelcast.client.operation.fail.on.indeterminate.state': false,
  'hazelcast.client.shuffle.member.list': true,
});
const PUBLIC_IP = 'hazelcast.discovery.public.ip.enabled';

export function driverProperties(config: ClientConfig, requestTimeout: number): Record<string, number | boolean> {
  const properties = propertyDefaults(requestTimeout);
  for (const [name, text] of Object.entries(config.properties)) {
    if (!Object.hasOwn(properties, name) && name !== PUBLIC_IP) continue;
    const isNumber = typeof properties[name] === 'number';
    if (!(isNumber ? /^[1-9]\d*$/ : /^(true|false)$/i).test(text)) {
      const valid = isNumber ? 'a whole number above 0' : 'true or false';
      throw new ConfigurationException(`The client property ${name} must be ${valid}, but is '${text}'.`);
    }
    properties[name] = isNumber ? Number(text) : text.toLowerCase() === 'true';
  }
  return properties;
}

/** These warn at every attempt to connect. An outage is reported once, elsewhere. */
const REPETITIVE = new Set(['Connection', 'ConnectionManager', 'HeartbeatManager', 'InvocationService']);

function driverLogger(logger: Logger): hazelcast.ILogger {
  const to = (level: keyof Logger) => (source: string, message: string) =>
    logger[level === 'warn' && REPETITIVE.has(source) ? 'debug' : level](`Hazelcast ${source}: ${message.trim()}`);
  const silent = (): void => {};
  return { log: silent, trace: silent, debug: silent, info: to('debug'), warn: to('warn'), error: to('error') };
}

function securityOf({ username, password, token, tokenEncoding }: ClientConfig['security']): hazelcast.SecurityConfig {
  if (token !== undefined) return { token: { token, encoding: hazelcast.TokenEncoding[tokenEncoding] } };
  return username === undefined ? {} : { usernamePassword: { username, password: password ?? null } };
}

export const addressesOf = ({ network }: ClientConfig): readonly string[] =>
  network.addresses.length > 0 ? network.addresses : [DEFAULT_ADDRESS];

/** The driver's config. It starts in the background and fails requests at once while it is not connected. */
export function driverConfig(config: ClientConfig, options: RemoteOptions): object {
  const { clusterName, instanceName, labels, network, security, serialization } = config;
  const properties = driverProperties(config, options.requestTimeout);
  try {
    return new internals.ConfigBuilder({
      clusterName,
      ...(instanceName === undefined ? {} : { instanceName }),
      clientLabels: [...labels],
      properties,
      network: {
        clusterMembers: [...addressesOf(config)],
        smartRouting: network.smartRouting,
        redoOperation: network.redoOperation,
      },
      security: securityOf(security),
      connectionStrategy: { asyncStart: true, reconnectMode: hazelcast.ReconnectMode.ASYNC },
      serialization: {
        compact: { serializers: [...serialization.compactSerializers] as hazelcast.CompactSerializer<unknown>[] },
      },
      metrics: { enabled: false },
      customLogger: driverLogger(options.logger),
    }).build();
  } catch (cause) {
    throw new ConfigurationException(`The Hazelcast client config is not valid: ${messageOf(cause)}`, { cause });
  }
}
