import type { Connection } from '../../stores/hazelcast/connection/connection.js';
import { jsonData, stringData, textOf } from '../../stores/hazelcast/data/data.js';
import { KeyCodec } from '../../stores/hazelcast/data/keys.js';
import { FORMAT_VERSION } from '../../stores/hazelcast/data/values.js';
import { partitionOwner } from '../../stores/hazelcast/driver/proxies.js';
import { ROUNDING_MS } from '../../stores/hazelcast/expiry.js';
import { NO_TTL, RemoteMap } from '../../stores/hazelcast/protocol/remote-map.js';
import { clusterQueue } from '../queue/cluster-queue.js';
import type { Office, Participant } from './office.js';

const PREFIX = `__jcache.${FORMAT_VERSION}`;

/** The roster is an IMap whose entries expire, so that the members' clocks alone say who is gone. */
export function clusterOffice(connection: Connection, name: string): Office {
  const roster = new RemoteMap(connection, `${PREFIX}.executor.${name}`);
  const keys = new KeyCodec(connection.serializer);
  const inbox = (id: string): ReturnType<typeof clusterQueue> => clusterQueue(connection, `${PREFIX}.inbox.${id}`);
  return {
    announce: (participant, lease) =>
      roster.set(stringData(participant.id), jsonData(JSON.stringify(participant)), lease + ROUNDING_MS, NO_TTL),
    withdraw: (id) => roster.delete(stringData(id)),
    roster: async () => (await roster.entries()).map(([, record]) => JSON.parse(textOf(record)) as Participant),
    inbox,
    destroyInbox: async (id) => (await inbox(id)).destroy(),
    ownerOf: (key) => partitionOwner(connection.driver, connection.partitionOf(keys.encode(key))),
  };
}
