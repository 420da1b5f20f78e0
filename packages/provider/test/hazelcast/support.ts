import { systemClock, type CacheOptions } from '@jcache/cache-api';
import { recordingLogger } from '../../../../test/support/recording-logger.js';
import { ClientConfig } from '../../src/config/model/index.js';
import { connectClient, type ClientOptions } from '../../src/instance/client-backend.js';
import type { FixedExpiry, StoreSpec } from '../../src/stores/engine.js';
import { uniqueName } from '../conformance/rules.js';

export const STRUCTURES = [
  { structure: 'cache', title: 'ICache' },
  { structure: 'map', title: 'IMap' },
] as const;

/** Long enough for a cold JVM on a busy machine. */
export const PATIENT = { requestTimeout: 15_000, connectTimeout: 30_000 };

export function connect(
  { clusterName, addresses }: { clusterName: string; addresses: string[] },
  options: Partial<ClientOptions> = {},
  config: object = {},
) {
  return connectClient(new ClientConfig({ clusterName, network: { addresses }, ...config }), {
    ...PATIENT,
    holdsProcess: false,
    waitForCluster: true,
    logger: recordingLogger(),
    ...options,
  });
}

export const specOf = (options: CacheOptions = {}, expiry?: FixedExpiry, name = uniqueName()) =>
  ({ name, options, expiry, clock: systemClock, logger: recordingLogger() }) satisfies StoreSpec;
