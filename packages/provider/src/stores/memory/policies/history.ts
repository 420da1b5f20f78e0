import type { KeyId } from '@jcache/cache-api';
import { hashKey } from './hash-key.js';

const HASH = 0;
const LAST_USE = 1;
const TICKET = 2;
const RECORD = 3;
const WAYS = 4;
const BUCKET = WAYS * RECORD;

/** What `take` gives for a key that is not remembered. */
export const UNKNOWN = -1;

/**
 * Two numbers for each of roughly the last `capacity` keys that left the cache. It holds hashes, not keys, so it
 * keeps nothing alive, and a collision costs no more than a poor choice of victim.
 */
export class History {
  private readonly buckets: number;
  /** In each bucket the newest record comes first. A hash is odd, so that 0 marks an empty record. */
  private readonly records: Int32Array;

  constructor(readonly capacity: number) {
    this.buckets = Math.ceil(capacity / WAYS);
    this.records = new Int32Array(this.buckets * BUCKET);
  }

  add(id: KeyId, lastUse: number, ticket: number): void {
    const { records } = this;
    const hash = hashKey(id);
    const first = this.bucketOf(hash);
    let record = first;
    while (record < first + BUCKET - RECORD && records[record + HASH] !== 0) record += RECORD;
    for (let i = record - 1; i >= first; i--) records[i + RECORD] = records[i];
    records[first + HASH] = hash | 1;
    records[first + LAST_USE] = lastUse;
    records[first + TICKET] = ticket;
  }

  /** Forgets a key and gives its record, which can be read until the next `add`. */
  take(id: KeyId): number {
    const { records } = this;
    const hash = hashKey(id);
    const first = this.bucketOf(hash);
    for (let record = first; record < first + BUCKET; record += RECORD) {
      if (records[record + HASH] !== (hash | 1)) continue;
      records[record + HASH] = 0;
      return record;
    }
    return UNKNOWN;
  }

  lastUse(record: number): number {
    return this.records[record + LAST_USE];
  }

  ticket(record: number): number {
    return this.records[record + TICKET];
  }

  private bucketOf(hash: number): number {
    return ((hash >>> 1) % this.buckets) * BUCKET;
  }
}
