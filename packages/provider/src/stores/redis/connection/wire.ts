// The driver's client, cluster and sentinel objects behind one face. Their own reconnecting is switched off:
// it would send requests again, or late, and hide the gaps in a subscription.
import { createClient, type RedisClientOptions, type RedisClientType, type RedisClusterType } from '@redis/client';
import type { Argument } from '../lua/script.js';
import type { Access, Address } from '../target.js';
import type { Life } from './life.js';

export type Client = RedisClientType;
export type SendOptions = NonNullable<Parameters<Client['sendCommand']>[1]>;

export interface Wire {
  send(key: string, args: Argument[], options?: SendOptions): Promise<unknown>;
  masters(): Promise<Client[]>;
  masterOf(key: string): Promise<Client>;
}

/** How to reach the servers. */
export interface Dialler {
  readonly description: string;
  readonly clustered: boolean;
  readonly database: number;
  /** Connects. The wire's failure ends `life`, and the end of `life` closes the wire. */
  dial(life: Life): Promise<Wire>;
}

export function clientOptions({ tls, ...access }: Access, life: Life, address?: Address): RedisClientOptions {
  // Node sends no server name unless told to, and hosted services route by it.
  const servername = address && /[a-z]/i.test(address.host) && !address.host.includes(':') ? address.host : undefined;
  return {
    ...access,
    ...ownedOptions({ ...(tls && { servername, ...tls, tls: true }), ...address }, life),
  };
}

/** The options that put a client's socket under `life`, and leave deadlines to the caller. */
export function ownedOptions(socket: object | undefined, life: Life): RedisClientOptions {
  return {
    RESP: 3,
    maintNotifications: 'disabled',
    disableOfflineQueue: true,
    commandOptions: { timeout: 0 },
    socket: { ...socket, signal: life.signal, reconnectStrategy: false, connectTimeout: 0 },
  };
}

export async function connect(client: Client, life: Life, holdsProcess: boolean): Promise<Client> {
  client.on('error', life.end);
  life.onEnd(() => client.destroy());
  life.signal.throwIfAborted();
  if (!holdsProcess) client.unref();
  await client.connect();
  return client;
}

export function connectTo(address: Address, access: Access, life: Life, holdsProcess: boolean): Promise<Client> {
  return connect(createClient(clientOptions(access, life, address)) as Client, life, holdsProcess);
}

/** A server that has been demoted still answers, but no longer has the latest data. */
export async function requireMaster(client: Client): Promise<void> {
  const { role } = await client.sendCommand<{ role?: string }>(['HELLO', '3']);
  if (role === 'replica') throw new Error('the server is a replica, not the master');
}

export function clientWire(client: Client): Wire {
  return {
    send: (_key, args, options) => client.sendCommand(args, options),
    masters: async () => [client],
    masterOf: async () => client,
  };
}

export function clusterWire(cluster: RedisClusterType): Wire {
  return {
    send: (key, args, options) => cluster.sendCommand(key, false, args, options),
    masters: () => Promise.all(cluster.masters.map((master) => cluster.nodeClient(master))),
    masterOf: (key) => cluster.getNodeClientForKey(key, false),
  };
}
