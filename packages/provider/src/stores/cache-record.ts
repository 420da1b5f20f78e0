// What other managers learn of a cache: that it exists, its lifetimes, and those of its types that have a name.
import {
  AccessedExpiryPolicy,
  CreatedExpiryPolicy,
  ModifiedExpiryPolicy,
  TouchedExpiryPolicy,
  toMillis,
  type CacheOptions,
} from '@jcache/cache-api';
import type { FixedExpiry, RecordedOptions, StoreSpec } from './engine.js';

const POLICIES = {
  created: CreatedExpiryPolicy,
  modified: ModifiedExpiryPolicy,
  accessed: AccessedExpiryPolicy,
  touched: TouchedExpiryPolicy,
};

type CacheRecord = Pick<RecordedOptions, 'timeToLive' | 'timeToIdle' | 'expiryIsDefault' | 'keyType' | 'valueType'> & {
  expiry?: FixedExpiry;
};

const finite = (milliseconds: number): number | undefined => (milliseconds < Infinity ? milliseconds : undefined);

export function recordText({ options, expiry, expiryIsDefault }: StoreSpec): string {
  const record: CacheRecord = {};
  for (const name of ['timeToLive', 'timeToIdle'] as const) {
    if (options[name] !== undefined) record[name] = finite(toMillis(options[name], name));
  }
  const hasTimes = (options.timeToLive ?? options.timeToIdle) !== undefined;
  if (!hasTimes && expiry && finite(expiry.milliseconds) !== undefined) record.expiry = expiry;
  if (expiryIsDefault) record.expiryIsDefault = true;
  for (const name of ['keyType', 'valueType'] as const) {
    if (typeof options[name] === 'string') record[name] = options[name];
  }
  return JSON.stringify(record);
}

/** The options that give a cache this policy. */
export function expiryOptions(expiry: FixedExpiry | undefined): CacheOptions {
  if (expiry === undefined || expiry.kind === 'eternal') return {};
  return { expiryPolicy: new POLICIES[expiry.kind](expiry.milliseconds) };
}

export function readRecord(text: string): RecordedOptions {
  const { expiry, ...options } = JSON.parse(text) as CacheRecord;
  return { ...options, ...expiryOptions(expiry) };
}
