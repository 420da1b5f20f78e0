import type { Policy } from './policy.js';
import { SlotQueues, type Queue } from './slot-queues.js';

const RANKING: Queue = -1;

/** Neighbours in the ranking that have been used equally often. */
interface Tier {
  uses: number;
  last: number;
}

/**
 * Drops the entry that was used least often, and among those the one used least recently. One queue is kept in that
 * order. Each tier knows where it ends, so every operation takes constant time.
 */
export class LfuPolicy implements Policy {
  private readonly queues = new SlotQueues();
  private readonly tiers: (Tier | undefined)[] = [];
  private newest = -1;

  insert(slot: number): void {
    this.place(slot, 1, RANKING);
    this.newest = slot;
  }

  access(slot: number): void {
    const tier = this.tiers[slot]!;
    const uses = tier.uses + 1;
    const previous = this.queues.before(slot);
    const alone = tier.last === slot && this.tierOf(previous) !== tier;
    if (alone && this.tierOf(this.queues.after(slot))?.uses !== uses) {
      tier.uses = uses;
      return;
    }
    this.remove(slot);
    this.place(slot, uses, alone ? previous : tier.last);
  }

  remove(slot: number): void {
    const tier = this.tiers[slot]!;
    if (tier.last === slot) tier.last = this.queues.before(slot);
    this.tiers[slot] = undefined;
    this.queues.remove(slot);
  }

  evict(): number {
    const first = this.queues.after(RANKING);
    const second = this.queues.after(first);
    const victim = first === this.newest && second !== RANKING ? second : first;
    this.remove(victim);
    return victim;
  }

  /** Puts a slot at the end of the tier for `uses`, which begins, or is to begin, behind the node `lower`. */
  private place(slot: number, uses: number, lower: number): void {
    const next = this.tierOf(this.queues.after(lower));
    const tier = next?.uses === uses ? next : { uses, last: lower };
    this.queues.insertAfter(tier.last, slot);
    tier.last = slot;
    this.tiers[slot] = tier;
  }

  private tierOf(node: number): Tier | undefined {
    return node === RANKING ? undefined : this.tiers[node];
  }
}
