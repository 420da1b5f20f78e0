import type { FlakeIdGeneratorConfig } from '../../config/model/structures.js';
import type { Connection } from '../../stores/hazelcast/connection/connection.js';
import type { InstanceScope } from '../messaging/instance-scope.js';
import type { FlakeIdGenerator } from './api.js';
import { MemoryIds } from './memory-ids.js';

type Ids = Pick<FlakeIdGenerator, 'newId'>;

async function clusterIds(connection: Connection, config: FlakeIdGeneratorConfig): Promise<Ids> {
  const { flakeIdProxy } = await import('../../stores/hazelcast/driver/proxies.js');
  const proxy = await flakeIdProxy(connection.driver, config.name, config, (work) => connection.withDeadline(work));
  return { newId: async () => BigInt(String(await proxy.newId())) };
}

export async function openIdGenerator({ host, shared }: InstanceScope, name: string): Promise<Ids> {
  host.requireRunning();
  const config = host.config.findFlakeIdGeneratorConfig(name);
  const ids = host.connection
    ? await clusterIds(host.connection, config)
    : shared.named('id generator data', name, () => new MemoryIds(config));
  return {
    async newId() {
      host.requireRunning();
      return ids.newId();
    },
  };
}
