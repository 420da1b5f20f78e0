import { HazelcastClient } from 'jcache';
import { sharedCluster } from '../../../../test/support/hazelcast.js';
import { recordingLogger } from '../../../../test/support/recording-logger.js';
import { ClientConfig } from '../../src/config/model/index.js';
import { CLIENT } from '../../src/instance/starting.js';
import { PATIENT } from '../hazelcast/support.js';
import { uniqueName, type Grid } from './support.js';

export class Parcel {
  constructor(
    readonly weight: bigint,
    readonly sent: Date,
  ) {}
}

/** One of each kind that a serializer might spoil. */
export const TYPED_VALUES = [
  ...[
    'text',
    '',
    0,
    1.5,
    NaN,
    false,
    2n ** 70n,
    new Date(5),
    Buffer.from('bytes'),
    [1, 'a'],
    new Map([[1, new Set('a')]]),
  ],
  { partitionKey: 'p', when: new Date(1) },
  new Parcel(3n, new Date(7)),
];

type Target = { clusterName: string; addresses: string[] };

/** A client whose log and deadlines the test has in hand. */
export async function clientOf({ clusterName, addresses }: Target, options = {}, properties = {}) {
  const logger = recordingLogger();
  const config = new ClientConfig({ clusterName, network: { addresses }, properties });
  const all = { ...PATIENT, holdsProcess: false, waitForCluster: true, logger, ...options };
  return Object.assign(await CLIENT.start(uniqueName(), config, all), { log: logger.lines });
}

/** A third instance on a grid's data, for the test to shut down. */
export async function oneMore({ remote, instance }: Grid) {
  if (remote) return clientOf(await sharedCluster());
  return HazelcastClient.newHazelcastClient({ clusterName: instance.getConfig().clusterName });
}

export const range = (count: number) => Array.from({ length: count }, (_, index) => index);
export const ascending = (numbers: number[]) => numbers.toSorted((a, b) => a - b);
