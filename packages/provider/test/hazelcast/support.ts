import { systemClock, type CacheOptions } from '@jcache/cache-api';
import { recordingLogger } from '../../../../test/support/recording-logger.js';
import { ClientConfig } from '../../src/config/model/index.js';
import { connectClient, type ClientOptions } from '../../src/instance/client-backend.js';
import { CLIENT } from '../../src/instance/starting.js';
import type { FixedExpiry, StoreSpec } from '../../src/stores/engine.js';
import { uniqueName } from '../conformance/rules.js';

export const STRUCTURES = [
  { structure: 'cache', title: 'ICache' },
  { structure: 'map', title: 'IMap' },
] as const;

/** Long enough for a cold JVM on a busy machine. */
export const PATIENT = { requestTimeout: 15_000, connectTimeout: 30_000 };

type Target = { clusterName: string; addresses: string[] };

const configOf = ({ clusterName, addresses }: Target, config: object) =>
  new ClientConfig({ clusterName, network: { addresses }, ...config });
const defaults = () => ({ ...PATIENT, holdsProcess: false, waitForCluster: true, logger: recordingLogger() });

export const connect = (target: Target, options: Partial<ClientOptions> = {}, config = {}) =>
  connectClient(configOf(target, config), { ...defaults(), ...options });

/** A `HazelcastInstance` with patient deadlines. */
export const clientInstance = async (target: Target, config = {}) =>
  CLIENT.start(uniqueName(), configOf(target, config), defaults());

export const specOf = (options: CacheOptions = {}, expiry?: FixedExpiry, name = uniqueName()) =>
  ({ name, options, expiry, clock: systemClock, logger: recordingLogger() }) satisfies StoreSpec;
