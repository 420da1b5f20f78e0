import type { Policy } from './policy.js';
import { SlotQueues, type Queue } from './slot-queues.js';
import { grown } from './slot-arrays.js';

const PROBATION: Queue = -1;
const PROTECTED: Queue = -2;
const PROTECTED_SHARE = 0.8;

/** A segmented LRU: entries that were used again are protected from those that were not. */
export class AdaptivePolicy implements Policy {
  private readonly queues = new SlotQueues();
  private isProtected = new Uint8Array(0);
  private size = 0;
  private protectedSize = 0;

  insert(slot: number): void {
    this.isProtected = grown(this.isProtected, slot);
    this.isProtected[slot] = 0;
    this.queues.append(PROBATION, slot);
    this.size++;
  }

  access(slot: number): void {
    this.protectedSize += 1 - this.isProtected[slot];
    this.isProtected[slot] = 1;
    this.queues.moveToEnd(PROTECTED, slot);
  }

  remove(slot: number): void {
    this.protectedSize -= this.isProtected[slot];
    this.size--;
    this.queues.remove(slot);
  }

  evict(): number {
    const unprotected = this.size - this.protectedSize;
    const crowded = this.protectedSize > 0 && (unprotected < 2 || this.protectedSize > this.size * PROTECTED_SHARE);
    const victim = this.queues.after(crowded ? PROTECTED : PROBATION);
    this.remove(victim);
    return victim;
  }
}
