import type { KeyId } from '@jcache/cache-api';
import { grown } from './policies/slot-arrays.js';

/** A kept promise nearly doubles an entry's memory, so a large cache keeps them for its first slots only. */
const MOST_PROMISES = 16_384;

/** Set once async hooks have marked a promise: kept, it would hold on to the context of the request that made it. */
let promisesHoldContext = false;

/** A number for each slot, which takes no memory until some entry differs from the usual value. */
class OptionalColumn {
  private cells: Float64Array | undefined;

  constructor(private readonly usual: number) {}

  get isUsed(): boolean {
    return this.cells !== undefined;
  }

  get(slot: number): number {
    return this.cells === undefined ? this.usual : this.cells[slot];
  }

  /** Must be called for each slot as it comes into use. */
  set(slot: number, value: number, slotCount: number): void {
    if (this.cells === undefined) {
      if (value === this.usual) return;
      this.cells = new Float64Array(slotCount).fill(this.usual);
    }
    this.cells = grown(this.cells, slot);
    this.cells[slot] = value;
  }
}

/** Entries as parallel arrays indexed by slot: an object for each would double the memory and slow the collector. */
export class EntryTable {
  readonly slots = new Map<KeyId, number>();
  readonly ids: KeyId[] = [];
  readonly values: unknown[] = [];
  /** `Infinity` in a free slot, so that a sweep passes over it. */
  deadlines: Float64Array = new Float64Array(8);
  promised: Uint8Array = new Uint8Array(8);
  readonly limits = new OptionalColumn(Infinity);
  readonly graces = new OptionalColumn(0);
  readonly sizes = new OptionalColumn(0);
  private readonly free: number[] = [];
  private readonly promises: (Promise<unknown> | undefined)[] = [];

  add(id: KeyId): number {
    const slot = this.free.pop() ?? this.ids.length;
    if (slot >= this.deadlines.length) this.deadlines = grown(this.deadlines, slot);
    if (slot >= this.promised.length) this.promised = grown(this.promised, slot);
    this.ids[slot] = id;
    this.slots.set(id, slot);
    return slot;
  }

  fill(slot: number, value: unknown, deadline: number, limit: number, grace: number, size: number): void {
    this.values[slot] = value;
    if (slot < this.promises.length) this.promises[slot] = undefined;
    this.deadlines[slot] = deadline;
    this.limits.set(slot, limit, this.ids.length);
    this.graces.set(slot, grace, this.ids.length);
    this.sizes.set(slot, size, this.ids.length);
  }

  delete(slot: number): void {
    this.slots.delete(this.ids[slot]);
    this.ids[slot] = 0;
    this.values[slot] = undefined;
    if (slot < this.promises.length) this.promises[slot] = undefined;
    this.deadlines[slot] = Infinity;
    this.free.push(slot);
  }

  /** The value in a fulfilled promise. Making one for each hit would cost as much as the rest of the hit. */
  promiseAt(slot: number): Promise<unknown> {
    return (slot < this.promises.length ? this.promises[slot] : undefined) ?? this.newPromise(slot);
  }

  private newPromise(slot: number): Promise<unknown> {
    const promise = Promise.resolve(this.values[slot]);
    if (slot >= MOST_PROMISES || (promisesHoldContext ||= Object.getOwnPropertySymbols(promise).length > 0))
      return promise;
    while (this.promises.length <= slot) this.promises.push(undefined);
    return (this.promises[slot] = promise);
  }

  /** Whether most of the memory is held for entries that are gone. */
  get sparse(): boolean {
    return this.ids.length > 1024 && this.slots.size < this.ids.length / 8;
  }

  /** Adds an entry of another table, and gives its slot here. */
  adopt(other: EntryTable, from: number): number {
    const slot = this.add(other.ids[from]);
    const { values, deadlines, limits, graces, sizes } = other;
    this.fill(slot, values[from], deadlines[from], limits.get(from), graces.get(from), sizes.get(from));
    this.promised[slot] = other.promised[from];
    return slot;
  }
}
