import { setTimeout as sleep } from 'node:timers/promises';
import { CacheException, ignore } from '@jcache/cache-api';
import type { Claim, ClaimOptions, Lifetime } from '../store.js';
import { mapBounded } from './batches.js';
import type { BookKeys } from './books/book-keys.js';
import type { Books } from './books/books.js';
import type { Hold } from './books/key-guard.js';
import { Lease } from './books/lease.js';
import { labelOf, sameData } from './data/data.js';
import { readHeld, type Held } from './entry-format.js';
import type { Expiry } from './expiry.js';
import type { Placement, Structure } from './structures/structure.js';

/** A write whose value is Data. */
export interface DataWrite {
  readonly data: Buffer;
  readonly lifetime: Lifetime;
  readonly tags: readonly string[] | undefined;
}

interface DataClaim extends Omit<Claim, 'commit'> {
  /** The value that the key held when it was claimed. */
  readonly seen: Buffer | undefined;
  commit(write: DataWrite): Promise<boolean>;
}

/** Whether a change applies to a key that holds this live value. */
type Condition = (data: Buffer | undefined) => boolean;

/** Up to this many keys, ending each one's claim is cheaper than listing the claims. */
const FEW_KEYS = 16;
const MOST_ATTEMPTS = 20;
const LOCK_WAIT_MS = 30_000;

const heldOf = (raw: Buffer | null): Held | undefined => (raw === null ? undefined : readHeld(raw));
const holds =
  (expected: Buffer | undefined): Condition =>
  (data) =>
    expected && data ? sameData(expected, data) : expected === data;

/** Every change to one cache, each of which ends the claims that it must. */
export class Writer {
  constructor(
    private readonly structure: Structure,
    private readonly expiry: Expiry,
    private readonly books: Books,
    private readonly bookKeys: BookKeys,
  ) {}

  /** Gives the live entry that it replaced. */
  put(key: Buffer, write: DataWrite): Promise<Held | undefined> {
    if (!write.tags?.length) return this.overwrite(key, write);
    return this.whenUnlocked(key, async (hold) => {
      await this.recordTags(key, write);
      return this.overwrite(key, write, hold);
    });
  }

  async putAll(writes: readonly (readonly [Buffer, DataWrite])[]): Promise<void> {
    const isSingle = ([, { tags, lifetime }]: (typeof writes)[number]): boolean =>
      Boolean(tags?.length) || lifetime.onCreate === 0;
    await mapBounded(writes.filter(isSingle), ([key, write]) => this.put(key, write), 16);

    const bulk = writes.filter((write) => !isSingle(write));
    await this.books.tags.untag(
      this.bookKeys,
      bulk.map(([key, { data }]) => [key, data]),
    );
    await this.endClaims(bulk.map(([key]) => key));
    const dependent = bulk.filter(([, { lifetime }]) => this.expiry.dependsOnEntry(lifetime));
    const found = await this.structure.peekAll(dependent.map(([key]) => key));
    const current = new Map(found.map(([key, raw]) => [labelOf(key), readHeld(raw)]));
    const entries = await mapBounded(bulk, async ([key, { data, lifetime }]) => {
      const held = current.size > 0 ? current.get(labelOf(key)) : undefined;
      return [key, (await this.expiry.placement(key, data, lifetime, held))!] as const;
    });
    await this.structure.putAll(entries);
    for (const [key, placement] of entries) await this.expiry.confirm(key, placement);
  }

  /** Writes, or without a write removes, if the key's live value is `expected`. */
  changeIf(key: Buffer, expected: Buffer | undefined, write?: DataWrite): Promise<boolean> {
    return this.whenUnlocked(key, (hold) => this.swap(key, holds(expected), write, hold));
  }

  /** Gives the live entry that it removed. */
  async remove(key: Buffer): Promise<Held | undefined> {
    await this.books.claims.book.delete(this.bookKeys.of(key));
    return this.ifLive(await this.structure.remove(key));
  }

  async removeAll(keys: readonly Buffer[]): Promise<number> {
    await this.endClaims(keys);
    const removed = await this.structure.removeAll(keys);
    // A long removal leaves time for loads to begin, and those too end with it.
    if (keys.length > FEW_KEYS) await this.endClaims(keys);
    return removed.filter((raw) => this.ifLive(raw)).length;
  }

  async clear(): Promise<void> {
    const endClaims = (): Promise<void> => this.books.claims.endWhere((bookKey) => this.bookKeys.owns(bookKey));
    await endClaims();
    await this.structure.clear();
    await endClaims();
  }

  async claim(key: Buffer, { lease: length, tags, steal }: ClaimOptions): Promise<DataClaim | undefined> {
    const { book, guard } = this.books.claims;
    const bookKey = this.bookKeys.of(key);
    const lease = new Lease(book, bookKey, length, tags);
    if (!(await lease.take(steal))) return undefined;
    // A put may have ended the key's claims just before this one, and be about to write. So may Java, at any time.
    const seen = await this.structure.peek(key).then(heldOf, (error: unknown) => {
      lease.release().catch(ignore);
      throw error;
    });
    const isUnchanged: Condition = (data) => data === undefined || holds(seen?.data)(data);

    const commit = (write: DataWrite): Promise<boolean> => {
      let written: Placement | undefined;
      return guard.hold(
        bookKey,
        async (hold) => {
          const [record, isLocked] = await Promise.all([
            book.get(bookKey, hold.thread),
            this.structure.isLocked?.(key),
          ]);
          if (!lease.isStanding(record)) return false;
          const onWrite = (placement: Placement): void => void (written = placement);
          if (!isLocked && (await this.swap(key, isUnchanged, write, hold, onWrite))) return true;
          await book.delete(bookKey, hold.thread);
          return false;
        },
        // An eviction may have slipped past while the value was on its way.
        async () => written && this.structure.removeIfSame(key, written.raw),
      );
    };
    return { seen: seen?.data, commit, extend: () => lease.extend(), release: () => lease.release() };
  }

  /** Holds the key's guard, but never while it waits for the key's lock, whose owner needs the guard to write. */
  private async whenUnlocked<T>(key: Buffer, work: (hold: Hold) => Promise<T>): Promise<T> {
    const attempt = async (hold: Hold): Promise<[T] | undefined> =>
      (await this.structure.isLocked?.(key)) ? undefined : [await work(hold)];
    for (let pause = 2, end = Date.now() + LOCK_WAIT_MS; Date.now() < end; pause = Math.min(2 * pause, 100)) {
      const done = await this.books.claims.guard.hold(this.bookKeys.of(key), attempt);
      if (done) return done[0];
      await sleep(pause * Math.random());
    }
    throw new CacheException(
      `A key of the cache '${this.structure.address.name}' stayed locked through its map for ${LOCK_WAIT_MS} ms. ` +
        'Within a lock, write through the map.',
      { code: 'JCACHE_LOCK_TIMEOUT' },
    );
  }

  private async overwrite(key: Buffer, write: DataWrite, hold?: Hold): Promise<Held | undefined> {
    const { data, lifetime } = write;
    const [current] = await Promise.all([
      this.expiry.dependsOnEntry(lifetime) ? this.structure.peek(key).then(heldOf) : undefined,
      this.books.claims.book.delete(this.bookKeys.of(key), hold?.thread),
      this.dropTags(key, write),
    ]);
    const placement = await this.expiry.placement(key, data, lifetime, current);
    hold?.check();
    if (placement === undefined) return this.ifLive(await this.structure.remove(key));
    const previous = this.ifLive(await this.structure.put(key, placement));
    await this.expiry.confirm(key, placement);
    return previous;
  }

  /** The claim goes last: while it stands, a clear or an eviction by tag finds it and waits for the hold. */
  private async swap(
    key: Buffer,
    applies: Condition,
    write: DataWrite | undefined,
    hold: Hold,
    onWrite?: (placement: Placement) => void,
  ): Promise<boolean> {
    // Writes that need no hold can come between the read and the swap.
    for (let attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
      const current = heldOf(await this.structure.peek(key));
      if (!applies(this.expiry.isLive(current) ? current.data : undefined)) return false;
      const placement = write && (await this.expiry.placement(key, write.data, write.lifetime, current));
      if (placement) await this.recordTags(key, write);
      hold.check();
      if (placement) {
        onWrite?.(placement);
        if (!(await this.structure.swap(key, current?.raw ?? null, placement))) continue;
        await this.expiry.confirm(key, placement);
      } else if (current === undefined) await this.structure.voidCopies(key);
      else if (!(await this.structure.removeIfSame(key, current.raw))) continue;
      const ending = this.books.claims.book.delete(this.bookKeys.of(key), hold.thread);
      await Promise.all([ending, placement && this.dropTags(key, write)]);
      return true;
    }
    throw new CacheException(
      `A conditional change in the cache '${this.structure.address.name}' failed ${MOST_ATTEMPTS} times over. If ` +
        'the members hold its values as Java objects, which may never compare equal, set its in-memory-format to BINARY.',
      { code: 'JCACHE_CONTENDED' },
    );
  }

  private async recordTags(key: Buffer, { data, tags }: DataWrite): Promise<void> {
    if (tags?.length) await this.books.tags.record(this.structure.address, key, data, tags);
  }

  private async dropTags(key: Buffer, { data, tags }: DataWrite): Promise<void> {
    if (!tags?.length) await this.books.tags.untag(this.bookKeys, [[key, data]]);
  }

  private async endClaims(keys: readonly Buffer[]): Promise<void> {
    const { claims } = this.books;
    if (keys.length <= FEW_KEYS)
      return void (await mapBounded(keys, (key) => claims.book.delete(this.bookKeys.of(key))));
    let labels: Set<string> | undefined;
    await claims.endWhere((bookKey) => {
      if (!this.bookKeys.owns(bookKey)) return false;
      labels ??= new Set(keys.map((key) => labelOf(this.bookKeys.of(key))));
      return labels.has(labelOf(bookKey));
    });
  }

  private ifLive(raw: Buffer | null): Held | undefined {
    const held = heldOf(raw);
    return this.expiry.isLive(held) ? held : undefined;
  }
}
