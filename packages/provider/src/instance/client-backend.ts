import { messageOf, type Logger } from '@jcache/cache-api';
import type { ClientConfig } from '../config/model/index.js';
import { DEFAULT_CONNECT_TIMEOUT_MS, type RemoteOptions, type SharedEngine } from '../stores/engine.js';
import { openBooks } from '../stores/hazelcast/books/books.js';
import { Connection } from '../stores/hazelcast/connection/connection.js';
import type { DriverMember } from '../stores/hazelcast/driver/driver.js';
import { HazelcastEngine } from '../stores/hazelcast/hazelcast-engine.js';
import type { Backend, Cluster, EngineScope, Member, MembershipListener } from './backend.js';

export interface ClientOptions extends RemoteOptions {
  /** Whether to fail if the cluster is down, instead of connecting in the background. */
  readonly waitForCluster: boolean;
  /** The `host:port` of the member that this process supervises, if it does. */
  readonly localMemberAddress?: () => string;
}

interface ClientBackend extends Backend {
  readonly connection: Connection;
  openEngine(scope: EngineScope): SharedEngine;
}

function clusterOf({ driver }: Connection, logger: Logger, localAddress?: () => string): Cluster {
  const memberOf = ({ uuid, address, liteMember }: DriverMember): Member => ({
    uuid: String(uuid),
    address: String(address),
    liteMember,
    localMember: String(address) === localAddress?.(),
  });
  const relay =
    (listener: MembershipListener, change: keyof MembershipListener) =>
    async ({ member, members }: { member: DriverMember; members: DriverMember[] }): Promise<void> => {
      try {
        await listener[change]?.({ member: memberOf(member), members: members.map(memberOf) });
      } catch (error) {
        logger.error(`A membership listener failed: ${messageOf(error)}`);
      }
    };
  return {
    getMembers: () => driver.cluster.getMembers().map(memberOf),
    addMembershipListener: (listener) =>
      driver.cluster.addMembershipListener({
        memberAdded: relay(listener, 'memberAdded'),
        memberRemoved: relay(listener, 'memberRemoved'),
      }),
    removeMembershipListener: (id) => driver.cluster.removeMembershipListener(id),
  };
}

/** The config's own limit holds unless the caller gave another. */
function connectTimeoutOf(config: ClientConfig, { connectTimeout, waitForCluster }: ClientOptions): number {
  const configured = config.connectionStrategy.connectionRetry.clusterConnectTimeoutMillis;
  if (configured === undefined || !waitForCluster || connectTimeout !== DEFAULT_CONNECT_TIMEOUT_MS)
    return connectTimeout;
  return configured < 0 ? Infinity : configured;
}

/** Connects to a Hazelcast cluster, and reconnects for as long as it runs. */
export async function connectClient(config: ClientConfig, options: ClientOptions): Promise<ClientBackend> {
  const connection = new Connection(config, options);
  await connection.open(connectTimeoutOf(config, options), options.waitForCluster);
  const books = openBooks(connection);
  const membersShareConfig = options.localMemberAddress !== undefined;
  return {
    connection,
    cluster: clusterOf(connection, options.logger, options.localMemberAddress),
    openEngine: (scope) => new HazelcastEngine(connection, books, { ...scope, membersShareConfig }),
    shutdown: () => connection.close(),
  };
}
