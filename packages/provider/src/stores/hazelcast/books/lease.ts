import { randomUUID } from 'node:crypto';
import { ignore } from '@jcache/cache-api';
import type { KeyLock } from '../../store.js';
import { jsonData, textOf } from '../data/data.js';
import { ROUNDING_MS } from '../expiry.js';
import { NO_TTL, type RemoteMap } from '../protocol/remote-map.js';

interface LeaseRecord {
  readonly token: string;
  /** By the holder's clock, since a map's own expiry is coarse. */
  readonly until: number;
  readonly tags?: readonly string[];
}

export const readLease = (data: Buffer): LeaseRecord => JSON.parse(textOf(data)) as LeaseRecord;

const LONGEST_MS = 2 ** 31;

/** A record in a book that one holder has for a time, and that anyone can end by deleting it. */
export class Lease implements KeyLock {
  private readonly token = randomUUID();
  private readonly length: number;
  private record: Buffer;
  /** Each step compares the record, so they take turns. */
  private lastStep: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly book: RemoteMap,
    private readonly key: Buffer,
    length: number,
    private readonly tags?: readonly string[],
  ) {
    this.length = Math.min(Math.ceil(length), LONGEST_MS);
    this.record = this.newRecord();
  }

  async take(steal = false): Promise<boolean> {
    const { book, key, record } = this;
    const ttl = this.length + ROUNDING_MS;
    try {
      if (steal) return await book.set(key, record, ttl, NO_TTL).then(() => true);
      const other = await book.putIfAbsent(key, record, ttl);
      if (other === null) return true;
      if (readLease(other).until > Date.now()) return false;
      await book.removeIfSame(key, other);
      return (await book.putIfAbsent(key, record, ttl)) === null;
    } catch (error) {
      // The request may yet be carried out.
      this.release().catch(ignore);
      throw error;
    }
  }

  /** Whether the record is this holder's, and has not lapsed. */
  isStanding(record: Buffer | null): boolean {
    if (record === null) return false;
    const { token, until } = readLease(record);
    return token === this.token && until > Date.now();
  }

  extend(): Promise<boolean> {
    return this.inTurn(async () => {
      const record = this.newRecord();
      if (!this.isStanding(this.record) || !(await this.book.replaceIfSame(this.key, this.record, record)))
        return false;
      this.record = record;
      await this.book.setTtl(this.key, this.length + ROUNDING_MS);
      return true;
    });
  }

  async release(): Promise<void> {
    await this.inTurn(() => this.book.removeIfSame(this.key, this.record));
  }

  private inTurn<T>(step: () => Promise<T>): Promise<T> {
    const result = this.lastStep.then(step);
    this.lastStep = result.catch(ignore);
    return result;
  }

  private newRecord(): Buffer {
    return jsonData(JSON.stringify({ token: this.token, until: Date.now() + this.length, tags: this.tags }));
  }
}
