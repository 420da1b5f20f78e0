import { MISS, type Clock, type EvictionPolicy, type KeyId } from '@jcache/cache-api';
import { estimateSize } from '../../values/size.js';
import type { ReadOptions, Replaced, Store, StoreEvent, StoredEntry, Unsubscribe, Write } from '../store.js';
import { EntryTable } from './entry-table.js';
import { createPolicy } from './policies/create-policy.js';
import type { Policy } from './policies/policy.js';
import { SweepTimer } from './sweep-timer.js';
import { TagIndex } from './tag-index.js';

export interface MemoryBounds {
  readonly maxEntries: number;
  readonly maxBytes: number;
  readonly evictionPolicy: EvictionPolicy;
}

const ABSENT: Replaced = { existed: false };
const PRESENT: Replaced = { existed: true };
/** The most entries that one turn of the timer drops, so that a mass expiry does not stall the process. */
const SWEEP_BATCH = 20_000;

/** The in-process store. Every method is synchronous, and it holds the very values that it is given. */
export class MemoryStore implements Store {
  private table = new EntryTable();
  private policy: Policy | undefined;
  private tags: TagIndex | undefined;
  private bytes = 0;
  /** No entry expires before this. */
  private earliest = Infinity;
  private insertsSinceSweep = 0;
  private listeners: ((event: StoreEvent) => void)[] = [];
  private readonly timer: SweepTimer;
  /** Called after each `clear`, which sends no events. */
  onCleared: (() => void) | undefined;

  constructor(
    private readonly bounds: MemoryBounds,
    private readonly clock: Clock,
    private readonly onClose: (store: MemoryStore) => void = (store) => store.clear(),
  ) {
    this.policy = this.newPolicy();
    this.timer = new SweepTimer(this, clock);
  }

  /** The hot path: a live value or `MISS`, with no allocation. */
  peek(id: KeyId, renew: number | undefined): unknown {
    const slot = this.hit(id, renew);
    return slot < 0 ? MISS : this.table.values[slot];
  }

  /** As `peek`, with the value in a fulfilled promise. */
  peekPromise(id: KeyId, renew: number | undefined): Promise<unknown> | typeof MISS {
    const slot = this.hit(id, renew);
    return slot < 0 ? MISS : this.table.promiseAt(slot);
  }

  get(id: KeyId, options?: ReadOptions): StoredEntry | undefined {
    const slot = this.liveSlot(id);
    if (slot === undefined) return options?.stale ? this.staleEntry(id) : undefined;
    const entry = this.entryAt(slot);
    if (options?.renew !== undefined) this.renewSlot(slot, options.renew);
    this.policy?.access(slot);
    return options?.remaining ? { ...entry, remaining: this.table.deadlines[slot] - this.clock.now() } : entry;
  }

  getAll(ids: readonly KeyId[], options?: ReadOptions): StoredEntry[] {
    return ids.flatMap((id) => this.get(id, options) ?? []);
  }

  has(id: KeyId): boolean {
    return this.liveSlot(id) !== undefined;
  }

  renew(id: KeyId, lifetime: number): void {
    const slot = this.liveSlot(id);
    if (slot !== undefined) this.renewSlot(slot, lifetime);
  }

  put(id: KeyId, write: Write, wantPrevious = false): Replaced {
    const slot = this.liveSlot(id);
    const replaced = this.replacedAt(slot, wantPrevious);
    this.write(id, slot, write);
    return replaced;
  }

  putIf(id: KeyId, expected: StoredEntry | undefined, write: Write): boolean {
    const slot = this.liveSlot(id);
    if (!this.holds(slot, expected)) return false;
    this.write(id, slot, write);
    return true;
  }

  putAll(writes: readonly (readonly [KeyId, Write])[]): void {
    for (const [id, write] of writes) this.put(id, write);
  }

  remove(id: KeyId, wantPrevious = false): Replaced {
    const slot = this.liveSlot(id);
    const replaced = this.replacedAt(slot, wantPrevious);
    if (slot === undefined) this.dropStale(id);
    else this.drop(slot, 'REMOVED');
    this.shrinkIfSparse();
    return replaced;
  }

  /** As if the bound had pushed it out. */
  evict(id: KeyId): boolean {
    const slot = this.liveSlot(id);
    if (slot !== undefined) this.drop(slot, 'EVICTED');
    return slot !== undefined;
  }

  removeIf(id: KeyId, expected: StoredEntry | undefined): boolean {
    if (!this.holds(this.liveSlot(id), expected)) return false;
    this.remove(id);
    return true;
  }

  removeAll(ids: readonly KeyId[]): number {
    return ids.filter((id) => this.remove(id).existed).length;
  }

  removeTagged(tags: readonly string[]): number {
    return this.removeAll(this.tags?.idsWith(tags) ?? []);
  }

  clear(): void {
    this.table = new EntryTable();
    this.policy = this.newPolicy();
    this.tags = undefined;
    this.bytes = 0;
    this.earliest = Infinity;
    this.timer.cancel();
    this.onCleared?.();
  }

  size(): number {
    const inGrace = this.sweep(this.clock.now(), Infinity);
    return this.table.slots.size - inGrace;
  }

  /** A page is one entry, so that none has expired by the time it is seen. */
  *scan(): Iterable<readonly StoredEntry[]> {
    for (const id of [...this.table.slots.keys()]) {
      const slot = this.liveSlot(id);
      if (slot !== undefined) yield [this.entryAt(slot)];
    }
  }

  /** The listener is called in the middle of a change, so it must not use the store before it has returned. */
  subscribe(listener: (event: StoreEvent) => void): Unsubscribe {
    this.listeners = [...this.listeners, listener];
    return () => void (this.listeners = this.listeners.filter((other) => other !== listener));
  }

  close(): void {
    this.onClose(this);
  }

  /** The timer's turn. */
  sweepSome(): void {
    const now = this.clock.now();
    const before = this.table.slots.size;
    this.sweep(now, SWEEP_BATCH);
    this.timer.schedule(this.earliest, now, before - this.table.slots.size >= SWEEP_BATCH);
    this.shrinkIfSparse();
  }

  /** Uses a live entry and gives its slot, or else -1. */
  private hit(id: KeyId, renew: number | undefined): number {
    const { table } = this;
    const slot = table.slots.get(id);
    if (slot === undefined) return -1;
    const deadline = table.deadlines[slot];
    if (deadline !== Infinity && this.clock.now() >= deadline) return -1;
    if (renew !== undefined) this.renewSlot(slot, renew);
    this.policy?.access(slot);
    return slot;
  }

  private newPolicy(): Policy | undefined {
    const { evictionPolicy, maxEntries, maxBytes } = this.bounds;
    if (evictionPolicy === 'NONE' || (maxEntries === Infinity && maxBytes === Infinity)) return undefined;
    return createPolicy(evictionPolicy, { maxEntries, idAt: (slot) => this.table.ids[slot] });
  }

  /** The slot of a live entry. An entry that is found past its grace period is dropped. */
  private liveSlot(id: KeyId): number | undefined {
    const slot = this.table.slots.get(id);
    if (slot === undefined || this.table.deadlines[slot] === Infinity) return slot;
    const age = this.clock.now() - this.table.deadlines[slot];
    if (age < 0) return slot;
    if (age >= this.table.graces.get(slot)) this.drop(slot, 'EXPIRED');
    return undefined;
  }

  private entryAt(slot: number): StoredEntry {
    const value = this.table.values[slot];
    return { id: this.table.ids[slot], value, version: value, promised: this.table.promised[slot] === 1 };
  }

  private staleEntry(id: KeyId): StoredEntry | undefined {
    const slot = this.table.slots.get(id);
    if (slot === undefined) return undefined;
    this.policy?.access(slot);
    return { ...this.entryAt(slot), staleFor: this.clock.now() - this.table.deadlines[slot] };
  }

  private replacedAt(slot: number | undefined, wantPrevious: boolean): Replaced {
    if (slot === undefined) return ABSENT;
    return wantPrevious ? { existed: true, previous: this.entryAt(slot) } : PRESENT;
  }

  private holds(slot: number | undefined, expected: StoredEntry | undefined): boolean {
    if (slot === undefined || expected === undefined) return slot === expected;
    return Object.is(this.table.values[slot], expected.version);
  }

  private renewSlot(slot: number, lifetime: number): void {
    const now = this.clock.now();
    const deadline = Math.min(now + lifetime, this.table.limits.get(slot));
    this.table.deadlines[slot] = deadline;
    this.watchDeadline(deadline, now);
  }

  private watchDeadline(deadline: number, now: number): void {
    if (deadline === Infinity || (deadline >= this.earliest && now <= this.timer.overdueAt)) return;
    this.earliest = Math.min(this.earliest, deadline);
    this.timer.schedule(this.earliest, now);
  }

  private write(id: KeyId, live: number | undefined, { value, lifetime, tags, promised }: Write): void {
    if (live === undefined) {
      if (this.table.graces.isUsed) this.dropStale(id);
      if (lifetime.onCreate === 0) return;
    }
    const table = this.table;
    const now = this.clock.now();
    const limit = now + (lifetime.limit ?? Infinity);
    const size = this.bounds.maxBytes === Infinity ? 0 : estimateSize(id) + estimateSize(value);
    let deadline = now + lifetime.onCreate;
    let slot: number;
    if (live === undefined) {
      slot = table.add(id);
      this.policy?.insert(slot, id);
      this.insertsSinceSweep++;
      if (this.listeners.length > 0) this.emit({ type: 'CREATED', id, entry: { value } });
    } else {
      slot = live;
      deadline = lifetime.onUpdate === undefined ? Math.min(table.deadlines[slot], limit) : now + lifetime.onUpdate;
      this.bytes -= table.sizes.get(slot);
      this.tags?.delete(id);
      this.policy?.access(slot);
      if (this.listeners.length > 0) this.emit({ type: 'UPDATED', id, entry: { value }, previous: this.entryAt(slot) });
    }
    table.fill(slot, value, deadline, limit, lifetime.grace ?? 0, size);
    table.promised[slot] = promised ? 1 : 0;
    this.bytes += size;
    if (tags !== undefined && tags.length > 0) (this.tags ??= new TagIndex()).add(id, tags);
    this.watchDeadline(deadline, now);

    if (this.policy === undefined) return;
    // An entry that can never fit must not push out all the others first.
    if (size > this.bounds.maxBytes) this.drop(slot, 'EVICTED');
    if (this.isOverBound()) this.makeRoom(this.policy, now);
  }

  private isOverBound(): boolean {
    return this.table.slots.size > this.bounds.maxEntries || this.bytes > this.bounds.maxBytes;
  }

  private makeRoom(policy: Policy, now: number): void {
    // Expired entries go before live ones. A sweep reads every slot, so a large store spaces them out.
    if (now >= this.earliest && this.insertsSinceSweep >= this.table.ids.length >> 5) this.sweep(now, SWEEP_BATCH);
    while (this.isOverBound()) {
      const victim = policy.evict();
      this.release(victim, now >= this.table.deadlines[victim] ? 'EXPIRED' : 'EVICTED');
    }
  }

  private dropStale(id: KeyId): void {
    const slot = this.table.slots.get(id);
    if (slot !== undefined) this.drop(slot, 'EXPIRED');
  }

  private drop(slot: number, type: StoreEvent['type']): void {
    this.policy?.remove(slot);
    this.release(slot, type);
  }

  private release(slot: number, type: StoreEvent['type']): void {
    const id = this.table.ids[slot];
    if (this.listeners.length > 0) this.emit({ type, id, previous: this.entryAt(slot) });
    this.bytes -= this.table.sizes.get(slot);
    this.tags?.delete(id);
    this.table.delete(slot);
  }

  private emit(event: StoreEvent): void {
    for (const listener of this.listeners) listener(event);
  }

  /** Drops up to `most` expired entries, and gives the number of those that stay. */
  private sweep(now: number, most: number): number {
    if (now < this.earliest) return 0;
    const { deadlines, graces, ids } = this.table;
    let earliest = Infinity;
    let staying = 0;
    for (let slot = 0; slot < ids.length; slot++) {
      const deadline = deadlines[slot];
      if (now >= deadline && now >= deadline + graces.get(slot) && most-- > 0) {
        this.drop(slot, 'EXPIRED');
        continue;
      }
      if (now >= deadline) staying++;
      if (deadline < earliest) earliest = deadline;
    }
    this.earliest = earliest;
    this.insertsSinceSweep = 0;
    return staying;
  }

  private shrinkIfSparse(): void {
    if (!this.table.sparse) return;
    const { table, policy } = this;
    // Taking the entries in the order of their eviction carries that order over to the new policy.
    const order = Array.from(table.slots.values(), (slot) => policy?.evict() ?? slot);
    this.table = new EntryTable();
    this.policy = this.newPolicy();
    for (const from of order) {
      const slot = this.table.adopt(table, from);
      this.policy?.insert(slot, table.ids[from]);
    }
  }
}
