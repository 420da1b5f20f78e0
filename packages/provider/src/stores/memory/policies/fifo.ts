import type { Policy } from './policy.js';
import { SlotQueues, type Queue } from './slot-queues.js';

const ARRIVALS: Queue = -1;

/** Drops the entry that was created first. */
export class FifoPolicy implements Policy {
  private readonly queues = new SlotQueues();

  insert(slot: number): void {
    this.queues.append(ARRIVALS, slot);
  }

  access(): void {}

  remove(slot: number): void {
    this.queues.remove(slot);
  }

  evict(): number {
    const victim = this.queues.after(ARRIVALS);
    this.remove(victim);
    return victim;
  }
}
