// What other managers learn of a cache: that it exists, its lifetimes, and those of its types that have a name.
import {
  AccessedExpiryPolicy,
  CreatedExpiryPolicy,
  ModifiedExpiryPolicy,
  TouchedExpiryPolicy,
  toMillis,
  type CacheOptions,
} from '@jcache/cache-api';
import type { FixedExpiry, StoreSpec } from '../engine.js';
import type { Connection } from './connection/connection.js';
import { escapeName } from './layout.js';

const POLICIES = {
  created: CreatedExpiryPolicy,
  modified: ModifiedExpiryPolicy,
  accessed: AccessedExpiryPolicy,
  touched: TouchedExpiryPolicy,
};

type CacheRecord = Pick<CacheOptions, 'timeToLive' | 'timeToIdle' | 'keyType' | 'valueType'> & { expiry?: FixedExpiry };

const finite = (milliseconds: number): number | undefined => (milliseconds < Infinity ? milliseconds : undefined);

function recordOf({ options, expiry }: StoreSpec): CacheRecord {
  const record: CacheRecord = {};
  for (const name of ['timeToLive', 'timeToIdle'] as const) {
    if (options[name] !== undefined) record[name] = finite(toMillis(options[name], name));
  }
  const hasTimes = (options.timeToLive ?? options.timeToIdle) !== undefined;
  if (!hasTimes && expiry && finite(expiry.milliseconds) !== undefined) record.expiry = expiry;
  for (const name of ['keyType', 'valueType'] as const) {
    if (typeof options[name] === 'string') record[name] = options[name];
  }
  return record;
}

/** False if the name is taken. */
export async function recordCache(connection: Connection, spec: StoreSpec): Promise<boolean> {
  const operands = [escapeName(spec.name), JSON.stringify(recordOf(spec))];
  return (await connection.run(connection.layout.buckets[0], 'record', operands)) === 1;
}

export async function findCache(connection: Connection, name: string): Promise<CacheOptions | undefined> {
  const text = await connection.run(connection.layout.buckets[0], 'findRecord', [escapeName(name)], null);
  if (text === null) return undefined;
  const { expiry, ...options } = JSON.parse(text) as CacheRecord;
  if (expiry === undefined || expiry.kind === 'eternal') return options;
  return { ...options, expiryPolicy: new POLICIES[expiry.kind](expiry.milliseconds) };
}

export async function forgetCache(connection: Connection, name: string): Promise<void> {
  await connection.run(connection.layout.buckets[0], 'dropRecord', [escapeName(name)]);
}
