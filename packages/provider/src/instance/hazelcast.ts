import { processLogger } from '@jcache/cache-api';
import {
  toClientConfig,
  toConfig,
  type ClientConfig,
  type ClientConfigInput,
  type Config,
  type ConfigInput,
} from '../config/model/index.js';
import type { HazelcastInstance } from './hazelcast-instance.js';
import { clients, members } from './registry.js';
import { CLIENT, DEFAULT_START, MEMBER, defaultConfig, type InstanceKind } from './starting.js';

async function newInstance<C extends Config | ClientConfig>(
  kind: InstanceKind<C>,
  given?: C,
): Promise<HazelcastInstance> {
  const found = given ?? defaultConfig(kind, processLogger);
  // No await where none is needed: a client that is asked for next must find this member.
  const config = found instanceof Promise ? await found : found;
  const name = config.instanceName ?? kind.generateName(config);
  const instance = await kind.registry.add(name, () => kind.start(name, config, DEFAULT_START));
  await instance.mapsStarted;
  return instance;
}

/** Starts and finds members. */
export const Hazelcast = Object.freeze({
  /** Starts a member: in this process, or as a supervised JVM if the config enables a way to join a cluster. */
  async newHazelcastInstance(config?: ConfigInput): Promise<HazelcastInstance> {
    return newInstance(MEMBER, config == null ? undefined : toConfig(config));
  },
  getHazelcastInstanceByName: (name: string): HazelcastInstance | undefined => members.find(name),
  getAllHazelcastInstances: (): HazelcastInstance[] => members.all(),
  shutdownAll: (): Promise<void> => members.shutdownAll(),
});

/** Starts and finds clients. */
export const HazelcastClient = Object.freeze({
  /** Connects to a cluster. With no addresses it attaches to a member of this process, else tries 127.0.0.1:5701. */
  async newHazelcastClient(config?: ClientConfigInput): Promise<HazelcastInstance> {
    return newInstance(CLIENT, config == null ? undefined : toClientConfig(config));
  },
  getHazelcastClientByName: (name: string): HazelcastInstance | undefined => clients.find(name),
  getAllHazelcastClients: (): HazelcastInstance[] => clients.all(),
  shutdownAll: (): Promise<void> => clients.shutdownAll(),
});
