import type { Policy } from './policy.js';
import { grown } from './slot-arrays.js';

/** Drops any entry, each as likely as another. */
export class RandomPolicy implements Policy {
  /** The occupied slots, without gaps. */
  private slots = new Int32Array(0);
  private positions = new Int32Array(0);
  private size = 0;

  insert(slot: number): void {
    this.slots = grown(this.slots, this.size);
    this.positions = grown(this.positions, slot);
    this.place(slot, this.size++);
  }

  access(): void {}

  remove(slot: number): void {
    const position = this.positions[slot];
    const last = --this.size;
    if (position === last) return;
    // The newest slot stays at the end, where `evict` does not look.
    const newest = this.slots[last];
    this.place(this.slots[last - 1], position);
    this.place(newest, last - 1);
  }

  evict(): number {
    const victim = this.slots[Math.floor(Math.random() * (this.size - 1))];
    this.remove(victim);
    return victim;
  }

  private place(slot: number, position: number): void {
    this.slots[position] = slot;
    this.positions[slot] = position;
  }
}
