import { randomUUID } from 'node:crypto';
import { ignore, type KeyId } from '@jcache/cache-api';
import { idOfText, keyText } from '../../values/keys.js';
import { DEFAULT_MAX_VALUE_BYTES, type StoreSpec } from '../engine.js';
import type {
  Claim,
  ClaimOptions,
  InvalidationListener,
  KeyLock,
  ReadOptions,
  Replaced,
  SharedStore,
  StoredEntry,
  StoreEvent,
  Unsubscribe,
  Write,
} from '../store.js';
import * as bulk from './bulk.js';
import { recordCache } from './cache-record.js';
import type { Connection } from './connection/connection.js';
import { RedisEntry, leaseArgument, needsScript, tagFields, timeArgument, writeArguments } from './entry-format.js';
import { escapeName } from './layout.js';
import { flag, type Argument, type Operation, type Replies } from './lua/script.js';
import { Notifications } from './notifications.js';

/** A full server may evict a tag's index, and with it the way to tell near caches of a tag evict. */
const TAGGED_ENTRY_SURE_FOR_MS = 60_000;

const readOperands = (options?: ReadOptions): string[] => [
  options?.renew === undefined ? 'keep' : timeArgument(options.renew),
  flag(options?.stale),
];

export class RedisStore implements SharedStore {
  /** The escaped name. */
  private readonly cache: string;
  private readonly notifications: Notifications;
  /** Set once an entry was seen that a plain GET cannot judge, so that later hits stay one round trip. */
  private readsByScript = false;
  private recordedAtConnect = -1;

  constructor(
    private readonly link: Connection,
    private readonly spec: StoreSpec,
  ) {
    this.cache = escapeName(spec.name);
    this.notifications = new Notifications(link, spec, this.cache);
  }

  /** The connection, once the request to record this cache has gone ahead on it. */
  private get connection(): Connection {
    const connects = Math.max(1, this.link.connects);
    if (this.recordedAtConnect !== connects) {
      this.recordedAtConnect = connects;
      recordCache(this.link, this.spec).catch((error: { code?: string }) => {
        if (error.code !== 'JCACHE_REFUSED') this.recordedAtConnect = -1;
      });
    }
    return this.link;
  }

  get(id: KeyId, options?: ReadOptions): Promise<StoredEntry | undefined> {
    const member = this.memberOf(id);
    if (this.readsByScript || (options && (options.renew !== undefined || options.stale || options.remaining))) {
      return this.read(member, options);
    }
    const { connection } = this;
    return connection.get(connection.layout.bucketOf(member), member).then((text) => {
      // The script notices an expiry, and tells the listeners.
      if (text === null) return this.notifications.hasListeners ? this.read(member) : undefined;
      if (!needsScript(text)) return new RedisEntry(id, text);
      this.readsByScript = true;
      return this.read(member);
    });
  }

  async getAll(ids: readonly KeyId[], options?: ReadOptions): Promise<StoredEntry[]> {
    const entries: StoredEntry[] = [];
    for await (const page of this.readPages(this.itemsOf(ids), options)) entries.push(...page);
    return entries;
  }

  async has(id: KeyId): Promise<boolean> {
    const { connection } = this;
    const member = this.memberOf(id);
    return (await connection.run(connection.layout.bucketOf(member), 'count', [member], null)) === 1;
  }

  async renew(id: KeyId, lifetime: number): Promise<void> {
    await this.change('renew', id, timeArgument(lifetime));
  }

  async put(id: KeyId, write: Write, wantPrevious?: boolean): Promise<Replaced> {
    return replaced(id, await this.change('put', id, flag(wantPrevious), ...this.encode(write)), wantPrevious);
  }

  async putIf(id: KeyId, expected: StoredEntry | undefined, write: Write): Promise<boolean> {
    return this.changeIf('putIf', id, expected, this.encode(write));
  }

  async putAll(writes: readonly (readonly [KeyId, Write])[]): Promise<void> {
    const items = writes.map(([id, write]): bulk.Item => [this.memberOf(id), ...this.encode(write)]);
    await bulk.runAll(this.connection, 'putAll', items);
  }

  async remove(id: KeyId, wantPrevious?: boolean): Promise<Replaced> {
    return replaced(id, await this.change('remove', id, flag(wantPrevious)), wantPrevious);
  }

  removeIf(id: KeyId, expected: StoredEntry | undefined): Promise<boolean> {
    return this.changeIf('removeIf', id, expected, []);
  }

  async removeAll(ids: readonly KeyId[]): Promise<number> {
    return bulk.sum(await bulk.runAll(this.connection, 'removeAll', this.itemsOf(ids)));
  }

  removeTagged(tags: readonly string[]): Promise<number> {
    return bulk.removeTagged(this.connection, tags, this.cache);
  }

  clear(): Promise<void> {
    return bulk.clearCache(this.connection, this.cache);
  }

  async size(): Promise<number> {
    let size = 0;
    for await (const items of bulk.scanDistinctMembers(this.connection, this.cache)) {
      size += bulk.sum(await bulk.runAll(this.connection, 'count', items));
    }
    return size;
  }

  async *scan(): AsyncGenerator<StoredEntry[]> {
    for await (const items of bulk.scanDistinctMembers(this.connection, this.cache)) yield* this.readPages(items);
  }

  async claim(id: KeyId, { lease, tags, steal }: ClaimOptions): Promise<Claim | undefined> {
    const claim = randomUUID() + tagFields(tags);
    if (!(await this.change('claim', id, claim, leaseArgument(lease), flag(steal)))) return undefined;
    return {
      commit: async (write) => (await this.change('commit', id, claim, ...this.encode(write))) === 1,
      extend: async () => (await this.change('extendClaim', id, claim, leaseArgument(lease))) === 1,
      release: () => this.change('releaseClaim', id, claim).then(ignore),
    };
  }

  async tryLock(id: KeyId, lease: number): Promise<KeyLock | undefined> {
    const token = randomUUID();
    if (!(await this.change('lock', id, token, leaseArgument(lease)))) return undefined;
    return {
      extend: async () => (await this.change('extendLock', id, token, leaseArgument(lease))) === 1,
      release: () => this.change('unlock', id, token).then(ignore),
    };
  }

  subscribe(listener: (event: StoreEvent) => void): Promise<Unsubscribe> {
    return this.notifications.subscribe(listener);
  }

  watch(listener: InvalidationListener): Promise<Unsubscribe> {
    return this.notifications.watch(listener);
  }

  close(): Promise<void> {
    return this.notifications.close();
  }

  private memberOf(id: KeyId): string {
    return `${this.cache}:${keyText(id)}`;
  }

  private itemsOf(ids: readonly KeyId[]): bulk.Item[] {
    return Array.from(new Set(ids), (id) => [this.memberOf(id)]);
  }

  private encode(write: Write): string[] {
    const operands = writeArguments(write, this.spec.name, this.spec.options.maxValueBytes ?? DEFAULT_MAX_VALUE_BYTES);
    if (write.lifetime.grace || write.tags?.length) this.readsByScript = true;
    return operands;
  }

  private change<O extends Operation>(operation: O, id: KeyId, ...operands: Argument[]): Promise<Replies[O]> {
    const { connection } = this;
    const member = this.memberOf(id);
    return connection.run(connection.layout.bucketOf(member), operation, [member, ...operands], member);
  }

  private async changeIf(
    operation: 'putIf' | 'removeIf',
    id: KeyId,
    expected: StoredEntry | undefined,
    write: string[],
  ): Promise<boolean> {
    const text = (expected?.version ?? '') as string;
    if (await this.change(operation, id, flag(expected !== undefined), text, ...write)) return true;
    if (!text.includes('\ufffd')) return false;
    // Stored bytes that are not UTF-8 never equal the text that they were read as.
    const member = this.memberOf(id);
    const bytes = await this.connection.getBytes(this.connection.layout.bucketOf(member), member);
    return bytes?.toString() === text && (await this.change(operation, id, flag(true), bytes, ...write)) === 1;
  }

  private async read(member: string, options?: ReadOptions): Promise<StoredEntry | undefined> {
    const { connection } = this;
    const changes = options?.renew === undefined ? null : member;
    const operands = [...readOperands(options), member];
    const [found] = await connection.run(connection.layout.bucketOf(member), 'read', operands, changes);
    return found && this.entryOf(found, options);
  }

  private async *readPages(items: readonly bulk.Item[], options?: ReadOptions): AsyncGenerator<StoredEntry[]> {
    for (const batch of bulk.batches(items, bulk.READ_BATCH_ENTRIES)) {
      const found = (await bulk.runBatch(this.connection, 'read', batch, readOperands(options))).flat();
      if (found.length > 0) yield found.map((reply) => this.entryOf(reply, options));
    }
  }

  private entryOf([member, text, left, staleFor, tagCount]: Replies['read'][0], options?: ReadOptions): StoredEntry {
    const remaining = Math.min(left < 0 ? Infinity : left, tagCount > 0 ? TAGGED_ENTRY_SURE_FOR_MS : Infinity);
    const id = idOfText(member.slice(this.cache.length + 1));
    return new RedisEntry(id, text, staleFor < 0 ? undefined : staleFor, options?.remaining ? remaining : undefined);
  }
}

function replaced(id: KeyId, [text]: Replies['put'], wantPrevious?: boolean): Replaced {
  if (text === undefined) return { existed: false };
  return wantPrevious ? { existed: true, previous: new RedisEntry(id, text) } : { existed: true };
}
