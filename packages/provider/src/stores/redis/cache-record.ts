import type { CacheOptions } from '@jcache/cache-api';
import { readRecord, recordText } from '../cache-record.js';
import type { StoreSpec } from '../engine.js';
import type { Connection } from './connection/connection.js';
import { escapeName } from './layout.js';

/** False if the name is taken. */
export async function recordCache(connection: Connection, spec: StoreSpec): Promise<boolean> {
  const operands = [escapeName(spec.name), recordText(spec)];
  return (await connection.run(connection.layout.buckets[0], 'record', operands)) === 1;
}

export async function findCache(connection: Connection, name: string): Promise<CacheOptions | undefined> {
  const text = await connection.run(connection.layout.buckets[0], 'findRecord', [escapeName(name)], null);
  return text === null ? undefined : readRecord(text);
}

export async function forgetCache(connection: Connection, name: string): Promise<void> {
  await connection.run(connection.layout.buckets[0], 'dropRecord', [escapeName(name)]);
}
