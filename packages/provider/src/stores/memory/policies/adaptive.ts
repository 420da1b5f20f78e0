import type { KeyId } from '@jcache/cache-api';
import { History, UNKNOWN } from './history.js';
import type { Policy, PolicyContext } from './policy.js';
import { grown } from './slot-arrays.js';
import { SlotQueues } from './slot-queues.js';

const WINDOW = -1;
const MAIN = -2;

// All that a hit changes is one 32-bit mark: the time of the last use, then the area, then a count of uses.
const USES = 0b011;
const IN_WINDOW = 0b100;
const TICK = 0b1000;
const TIME = -TICK;

/** The window's least share of the entries; LIRS and W-TinyLFU both use 1 %. */
const LEAST_WINDOW = 0.01;
/** A key that returns before this share of the entries has left its area after it was a near miss. */
const NEAR_MISS = 0.1;
/**
 * The window gives up an entry after this many evictions from it without a near miss. Else one that has squeezed out
 * the main area could stay so for good, since an empty area has no near misses.
 */
const PATIENCE = 128;
/**
 * When more keys than this in a row come back after the window dropped them, and pass the test, the hot set has moved
 * and the main area is stale. Its counts of uses are then void, and the window grows without waiting for near misses.
 */
const SHIFT = 32;
/** Keys remembered for each entry held. */
const HISTORY_PER_ENTRY = 1.5;
/** Tiny caches can afford to remember more than their share. */
const LEAST_HISTORY = 16;
/** Bounds the pause of one eviction in a large cache whose entries are all in use. */
const LONGEST_SWEEP = 1024;

// A ticket numbers the evictions from one area: odd for the window, even for the main area.
const TICKET_STEP = 2;
/** A ticket that is this much behind is never a near miss. */
const LONG_AGO = 2 ** 30;

/**
 * A policy of the LIRS class, with a window that sizes itself.
 *
 * - New entries wait in the *window*, an LRU queue.
 * - The *main* area holds entries that have proved themselves. It is a clock: a hit only counts a use, and the sweep
 *   for a victim takes one use from each entry that it passes.
 * - A key gets into a full main area by LIRS's test: it is used again, and the use before that is more recent than
 *   the last use of the main area's victim. Scans and long loops fail the test, so they flush nothing. The *history*
 *   of evicted keys lets a key pass it after it has left the window.
 * - A miss that a slightly larger window would have avoided grows the window by one entry, and one that a slightly
 *   larger main area would have avoided shrinks it. Where only recency counts, the policy thus turns into LRU.
 *
 * Time is counted in insertions, and sizes follow the entries held, so a bound in bytes works as well as a count.
 */
export class AdaptivePolicy implements Policy {
  private readonly queues = new SlotQueues();
  private marks = new Int32Array(0);
  /** Made at the first eviction: a cache that never fills up hashes no key. */
  private history: History | undefined;
  private now = 0;
  private newest = -1;
  private size = 0;
  private windowSize = 0;
  private windowTarget = 1;
  private windowTicket = 1;
  private mainTicket = 0;
  private evictionsWithoutNearMiss = 0;
  private wrongRefusals = 0;

  constructor(private readonly context: PolicyContext) {}

  insert(slot: number, id: KeyId): void {
    this.now = (this.now + TICK) | 0;
    // While the cache is far from full the window stays empty, so that no hit has to move an entry.
    const skipsWindow = this.history ? this.recall(this.history, id) : this.size < this.context.maxEntries / 2;
    this.marks = grown(this.marks, slot);
    this.marks[slot] = skipsWindow ? this.now : this.now | IN_WINDOW;
    this.queues.append(skipsWindow ? MAIN : WINDOW, slot);
    this.newest = slot;
    this.size++;
    if (!skipsWindow) this.windowSize++;
    if (this.windowTarget + 1 <= this.size * LEAST_WINDOW) this.windowTarget++;
    // One entry too many is left for `evict` to judge. If more pile up, there was room for them.
    while (this.windowSize > this.windowTarget + 1) this.promote(this.queues.after(WINDOW));
  }

  access(slot: number): void {
    const mark = this.marks[slot];
    const uses = mark & USES;
    // Adds 1 unless `uses` is 3 already, without a branch that would be hard to predict.
    this.marks[slot] = this.now | (mark & IN_WINDOW) | (uses + 1 - ((uses + 1) >> 2));
    if (mark & IN_WINDOW) this.queues.moveToEnd(WINDOW, slot);
  }

  remove(slot: number): void {
    const mark = this.marks[slot];
    // An entry that expired or was invalidated has still proved itself, should it be loaded again.
    if (!(mark & IN_WINDOW)) this.history?.add(this.context.idAt(slot), mark, (this.mainTicket - LONG_AGO) | 0);
    this.unlink(slot);
  }

  evict(): number {
    const victim = this.chooseVictim();
    const mark = this.marks[victim];
    this.fittedHistory().add(this.context.idAt(victim), mark, this.countEviction(mark));
    this.unlink(victim);
    return victim;
  }

  private chooseVictim(): number {
    const resident = this.sweep();
    const candidate = this.queues.after(WINDOW);
    if (resident === MAIN) return candidate;
    if (resident === this.newest && candidate !== WINDOW) return candidate;
    if (this.windowSize <= this.windowTarget) return resident;
    const mark = this.marks[candidate];
    if (!(mark & USES) || !isLater(mark, this.marks[resident])) return candidate;
    this.promote(candidate);
    return resident;
  }

  /** Turns the clock to the main area's next victim, and gives it; `MAIN` if that area is empty. */
  private sweep(): number {
    const { queues, marks } = this;
    let slot = queues.after(MAIN);
    if (slot === MAIN) return slot;
    const isStale = this.wrongRefusals > SHIFT;
    for (let steps = 0; steps < LONGEST_SWEEP; steps++) {
      if (marks[slot] & USES) marks[slot] = isStale ? marks[slot] & TIME : marks[slot] - 1;
      else if (slot !== this.newest || queues.after(slot) === MAIN) return slot;
      queues.moveToEnd(MAIN, slot);
      slot = queues.after(MAIN);
    }
    return slot === this.newest ? queues.after(slot) : slot;
  }

  private promote(slot: number): void {
    this.marks[slot] &= TIME;
    this.windowSize--;
    this.queues.moveToEnd(MAIN, slot);
  }

  private unlink(slot: number): void {
    if (this.marks[slot] & IN_WINDOW) this.windowSize--;
    this.size--;
    this.queues.remove(slot);
  }

  /** Gives the eviction's ticket. */
  private countEviction(mark: number): number {
    if (!(mark & IN_WINDOW)) return (this.mainTicket = (this.mainTicket + TICKET_STEP) | 0);
    if (++this.evictionsWithoutNearMiss === PATIENCE) this.resizeWindow(-1);
    return (this.windowTicket = (this.windowTicket + TICKET_STEP) | 0);
  }

  /** The history, made anew if the number of entries has drifted far, as it can under a bound in bytes. */
  private fittedHistory(): History {
    const wanted = Math.max(LEAST_HISTORY, this.size * HISTORY_PER_ENTRY);
    if (!this.history || wanted > this.history.capacity * 2 || wanted < this.history.capacity / 4) {
      this.history = new History(wanted);
    }
    return this.history;
  }

  /** Learns from a missed key, and tells whether it has earned a place in the main area. */
  private recall(history: History, id: KeyId): boolean {
    const record = history.take(id);
    if (record === UNKNOWN) return false;
    const ticket = history.ticket(record);
    const leftWindow = (ticket & 1) === 1;
    const evictionsSince = (((leftWindow ? this.windowTicket : this.mainTicket) - ticket) >>> 0) / TICKET_STEP;
    if (evictionsSince < this.size * NEAR_MISS) this.resizeWindow(leftWindow ? 1 : -1);
    const resident = this.sweep();
    const passes = resident === MAIN || isLater(history.lastUse(record), this.marks[resident]);
    this.wrongRefusals = leftWindow && passes ? this.wrongRefusals + 1 : 0;
    if (this.wrongRefusals > SHIFT) this.resizeWindow(1);
    return passes;
  }

  private resizeWindow(change: number): void {
    this.windowTarget = Math.max(1, Math.min(this.size, this.windowTarget + change));
    this.evictionsWithoutNearMiss = 0;
  }
}

/** Compares the times of two marks by their difference, which stays right when the clock wraps around. */
function isLater(mark: number, other: number): boolean {
  return (((mark & TIME) - (other & TIME)) | 0) > 0;
}
