import { grown } from './slot-arrays.js';

/** A queue is known by its anchor, a node that stands before its first slot and after its last. */
export type Queue = -1 | -2 | -3;

const ANCHORS = 3;
// A node's two links are neighbours in one array, so that they share a cache line.
const PREVIOUS = 2 * ANCHORS;
const NEXT = PREVIOUS + 1;

/** Up to three doubly linked queues of slots. A slot is in at most one of them. */
export class SlotQueues {
  private links = Int32Array.of(-3, -3, -2, -2, -1, -1, 0, 0);

  /** The node after a slot, or the first of a queue. At the end it is the queue itself, which is negative. */
  after(node: number): number {
    return this.links[2 * node + NEXT];
  }

  /** The node before a slot, or the last of a queue. At the start it is the queue itself, which is negative. */
  before(node: number): number {
    return this.links[2 * node + PREVIOUS];
  }

  /** Links a slot that is in no queue behind `node`. */
  insertAfter(node: number, slot: number): void {
    if (2 * slot + NEXT >= this.links.length) this.links = grown(this.links, 2 * slot + NEXT);
    this.link(node, slot);
  }

  append(queue: Queue, slot: number): void {
    this.insertAfter(this.before(queue), slot);
  }

  /** Moves a slot from wherever it is to the end of `queue`. */
  moveToEnd(queue: Queue, slot: number): void {
    this.remove(slot);
    this.link(this.before(queue), slot);
  }

  remove(slot: number): void {
    const { links } = this;
    const previous = links[2 * slot + PREVIOUS];
    const next = links[2 * slot + NEXT];
    links[2 * previous + NEXT] = next;
    links[2 * next + PREVIOUS] = previous;
  }

  private link(previous: number, slot: number): void {
    const { links } = this;
    const next = links[2 * previous + NEXT];
    links[2 * slot + PREVIOUS] = previous;
    links[2 * slot + NEXT] = next;
    links[2 * previous + NEXT] = slot;
    links[2 * next + PREVIOUS] = slot;
  }
}
