import type { Config } from './model/config.js';
import { DISCOVERIES } from './model/network.js';
import { originOf } from './model/part.js';

const JOINS = ['tcpIp', 'multicast', ...DISCOVERIES, 'autoDetection'] as const;
type Join = (typeof JOINS)[number];

/** The origin under which a reader notes that a file was written for Hazelcast 3. */
export const VERSION_3 = 'version 3';

/** The ways to join that a config enables in so many words. Auto-detection gives way to any other. */
export function enabledJoins({ network }: Config): Join[] {
  const enabled = JOINS.filter((join) => network.join[join].enabled);
  return enabled.length > 1 ? enabled.filter((join) => join !== 'autoDetection') : enabled;
}

/** Whether the config explicitly enables a way to join a cluster. */
export function joinsCluster(config: Config): boolean {
  return enabledJoins(config).length > 0;
}

/** The join that Java would use for a config that enables none. */
export function defaultJoinInJava(config: Config): Join | undefined {
  const join = originOf(config, VERSION_3) ? 'multicast' : 'autoDetection';
  return config.network.join[join].enabled === false ? undefined : join;
}

/** Whether the config came from a file that enables no join, yet would form a cluster in Java. */
export function clustersByDefaultInJava(config: Config): boolean {
  return originOf(config) !== undefined && !joinsCluster(config) && defaultJoinInJava(config) !== undefined;
}
