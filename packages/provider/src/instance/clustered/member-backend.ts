import { ClientConfig } from '../../config/model/client-config.js';
import type { Config } from '../../config/model/config.js';
import type { RemoteOptions } from '../../stores/engine.js';
import type { Backend } from '../backend.js';
import { connectClient } from '../client-backend.js';
import { Supervisor } from './supervisor.js';

/** The member is known to be up, but a JVM that has just started is slow, and giving up wastes that start. */
const LEAST_CONNECT_TIMEOUT_MS = 30_000;

/** Starts a real Hazelcast member beside this process, and connects to its cluster. */
export async function startClusteredMember(config: Config, options: RemoteOptions): Promise<Backend> {
  const member = await Supervisor.start(config, options);
  try {
    const client = await connectClient(clientConfigFor(config, member.addresses.boundAddress), {
      ...options,
      waitForCluster: true,
      connectTimeout: Math.max(options.connectTimeout, LEAST_CONNECT_TIMEOUT_MS),
      localMemberAddress: () => member.addresses.address,
    });
    return {
      ...client,
      shutdown: () => client.shutdown().finally(() => member.stop()),
    };
  } catch (error) {
    await member.stop();
    throw error;
  }
}

function clientConfigFor(
  { clusterName, instanceName, serialization, properties }: Config,
  address: string,
): ClientConfig {
  const forClient = Object.entries(properties).filter(([name]) => /^hazelcast\.(client\.|logging\.type$)/.test(name));
  return new ClientConfig({
    clusterName,
    instanceName,
    serialization,
    properties: Object.fromEntries(forClient),
    network: { addresses: [address] },
  });
}
