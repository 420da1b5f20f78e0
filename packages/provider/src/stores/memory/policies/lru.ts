import { LRUCache } from 'lru-cache';
import type { Policy } from './policy.js';

/** Drops the entry that was used least recently. */
export class LruPolicy implements Policy {
  // lru-cache insists on a bound and preallocates `max`, so it gets a `maxSize` that is never reached.
  private readonly slots = new LRUCache<number, number>({ maxSize: Number.MAX_SAFE_INTEGER, sizeCalculation: () => 1 });

  insert(slot: number): void {
    this.slots.set(slot, slot);
  }

  access(slot: number): void {
    this.slots.get(slot);
  }

  remove(slot: number): void {
    this.slots.delete(slot);
  }

  evict(): number {
    return this.slots.pop()!;
  }
}
