import { createHash } from 'node:crypto';
import { codeOf, ignore } from '@jcache/cache-api';
import { mapBounded } from '../batches.js';
import type { Connection } from '../connection/connection.js';
import { identityOf, jsonData } from '../data/data.js';
import { readHeld, type Held } from '../entry-format.js';
import { Expiry } from '../expiry.js';
import { FIRST_CURSOR, type Cursor, type Pair } from '../protocol/message.js';
import { NO_TTL, type RemoteMap } from '../protocol/remote-map.js';
import { structureAt } from '../structures/index.js';
import type { CacheAddress, Structure } from '../structures/structure.js';
import { addressText, BookKeys, bookOf, readBookKey } from './book-keys.js';
import type { Claims } from './claims.js';

const DIGEST_BYTES = 16;
const TERMS = 'terms[any]';
/** Records outlive their entries, so after this many writes one page of them is checked. */
const WRITES_PER_SWEEP = 20;
const SWEEP_PAGE = 100;
const MOST_ATTEMPTS = 20;

const digestOf = (content: Buffer | string): Buffer =>
  createHash('sha256').update(content).digest().subarray(0, DIGEST_BYTES);

const recordKey = (bookKeys: BookKeys, key: Buffer, data: Buffer): Buffer =>
  bookKeys.of(key, digestOf(identityOf(data)));

/** The caches that an eviction by tag reaches: one, or all maps, or all ICaches with a prefix. */
type TagScope = string;
export const scopeOfCache = addressText;
export const scopeOfKind = ({ kind, prefix }: Omit<CacheAddress, 'name'>): TagScope => JSON.stringify([kind, prefix]);

const scopesOf = (address: CacheAddress): TagScope[] => [scopeOfCache(address), scopeOfKind(address)];

/** Without a tag, it stands for every record of the scope. */
const termOf = (scope: TagScope, tag?: string): string => digestOf(JSON.stringify([scope, tag])).toString('base64');

/**
 * Which values have which tags. A record is for one value of one key, so it says nothing of any value that replaces it.
 * Records are written, used and dropped under the hold on the key's claim.
 */
export class TagIndex {
  private readonly book: RemoteMap;
  private indexedGeneration: number | undefined;
  private writes = 0;
  private sweptPartition = Math.floor(Math.random() * 2 ** 16);
  private sweptCursor: Cursor = FIRST_CURSOR;

  constructor(
    private readonly connection: Connection,
    private readonly claims: Claims,
  ) {
    this.book = bookOf(connection, 'tags');
  }

  /** Call it before the value is written. */
  async record(address: CacheAddress, key: Buffer, data: Buffer, tags: readonly string[]): Promise<void> {
    const terms = scopesOf(address).flatMap((scope) => tags.map((tag) => termOf(scope, tag)));
    const record = jsonData(JSON.stringify({ terms: [termOf(scopeOfCache(address)), ...terms] }));
    await this.book.set(recordKey(new BookKeys(this.connection, address), key, data), record, NO_TTL, NO_TTL);
    if (++this.writes % WRITES_PER_SWEEP === 0) this.sweep().catch(ignore);
  }

  /**
   * For values that are written with no tags, and may have had some before. It needs no hold: against a write of the
   * same value with tags, either may count as the later.
   */
  async untag(bookKeys: BookKeys, values: readonly Pair[]): Promise<void> {
    const keys = values.map(([key, data]) => recordKey(bookKeys, key, data));
    const recorded = keys.length > 1 ? (await this.book.getAll(keys)).map(([key]) => key) : keys;
    await mapBounded(recorded, (key) => this.book.delete(key));
  }

  /** Ends the claims and removes the entries that have any of the tags. Gives the number of live ones. */
  async evict(scopes: readonly TagScope[], tags: readonly string[]): Promise<number> {
    if (tags.length === 0) return 0;
    const wanted = new Set(tags);
    const endClaims = (): Promise<void> =>
      this.claims.endWhere(
        (bookKey, claimed) =>
          claimed.some((tag) => wanted.has(tag)) &&
          scopesOf(readBookKey(bookKey).address).some((scope) => scopes.includes(scope)),
      );
    await endClaims();
    this.addIndex();
    const terms = scopes.flatMap((scope) => tags.map((tag) => termOf(scope, tag)));
    const records = await this.book.keysWhere(this.connection.serializer.anyOf(TERMS, terms));
    const removed = await mapBounded(records, (record) => this.settle(record, true), 16);
    await endClaims();
    return removed.filter(Boolean).length;
  }

  /** For a cache that is being destroyed. */
  async forget(address: CacheAddress): Promise<void> {
    await this.book.removeWhere(this.connection.serializer.anyOf(TERMS, [termOf(scopeOfCache(address))]));
  }

  /** Queries are right without it, only slower. */
  private addIndex(): void {
    if (this.indexedGeneration === this.connection.generation) return;
    this.indexedGeneration = this.connection.generation;
    this.book.addIndex(TERMS, 'HASH').catch(() => (this.indexedGeneration = undefined));
  }

  private async sweep(): Promise<void> {
    this.addIndex();
    const partition = this.sweptPartition % this.connection.partitionCount();
    const { pairs, next } = await this.book.page(partition, this.sweptCursor, SWEEP_PAGE);
    this.sweptCursor = next ?? FIRST_CURSOR;
    this.sweptPartition = next ? partition : partition + 1;
    await mapBounded(pairs, ([record]) => this.settle(record, false), 2);
  }

  /** Drops a record whose value is gone, having removed that if `evicts`. Tells whether it removed a live entry. */
  private async settle(record: Buffer, evicts: boolean): Promise<boolean> {
    const { address, key } = readBookKey(record, DIGEST_BYTES);
    const structure = structureAt(this.connection, address);
    const digest = record.subarray(-DIGEST_BYTES);
    const isRecorded = (held: Held | undefined): held is Held =>
      held !== undefined && digestOf(identityOf(held.data)).equals(digest);
    if (!evicts && isRecorded(await peek(structure, key))) return false;

    const claimKey = new BookKeys(this.connection, address).of(key);
    return this.claims.guard.hold(claimKey, async ({ thread, check }) => {
      let wasLive = false;
      for (let attempt = 1; ; attempt++) {
        const held = await peek(structure, key);
        if (held === undefined) await structure.voidCopies(key).catch(unlessDestroyed);
        if (!isRecorded(held)) break;
        if (!evicts) return false;
        await this.claims.book.delete(claimKey, thread);
        // A renewal may have rewritten it. If that goes on, removing a newer value as well does no harm.
        const isGone =
          attempt < MOST_ATTEMPTS ? await structure.removeIfSame(key, held.raw) : await structure.remove(key);
        wasLive = Boolean(isGone) && new Expiry(structure, false).isLive(held);
        if (isGone) break;
      }
      check();
      await this.book.delete(record);
      return wasLive;
    });
  }
}

function unlessDestroyed(error: unknown): null {
  if (codeOf(error) === 'JCACHE_CACHE_DESTROYED') return null;
  throw error;
}

async function peek(structure: Structure, key: Buffer): Promise<Held | undefined> {
  const raw = await structure.peek(key).catch(unlessDestroyed);
  return raw === null ? undefined : readHeld(raw);
}
