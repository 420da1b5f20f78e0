import { createPolicy } from '@jcache/provider/stores/memory/policies/create-policy';

/** Drives a policy as the store does: slots count up from 0 and are reused. */
export class SimulatedStore {
  readonly slots = new Map();
  private readonly ids = [];
  private readonly free = [];
  private readonly policy;

  constructor(
    name,
    private readonly bound,
    maxEntries = bound,
  ) {
    this.policy = createPolicy(name, { maxEntries, idAt: (slot) => this.ids[slot] });
  }

  /** Reads a key, and stores it on a miss. Gives the keys that were evicted for it, or undefined on a hit. */
  request(id) {
    if (this.slots.has(id)) return void this.policy.access(this.slots.get(id));
    const slot = this.free.pop() ?? this.ids.length;
    this.ids[slot] = id;
    this.slots.set(id, slot);
    this.policy.insert(slot, id);
    const evicted = [];
    while (this.slots.size > this.bound) evicted.push(this.evict());
    return evicted;
  }

  remove(id) {
    if (!this.slots.has(id)) return;
    this.policy.remove(this.slots.get(id));
    this.release(this.slots.get(id));
  }

  evict() {
    return this.release(this.policy.evict());
  }

  /** The percentage of requests that hit. */
  replay(keys) {
    let hits = 0;
    for (const key of keys) if (!this.request(key)) hits++;
    return (100 * hits) / keys.length;
  }

  private release(slot) {
    const id = this.ids[slot];
    if (!this.slots.delete(id)) throw new Error(`slot ${slot} is not occupied`);
    this.ids[slot] = undefined;
    this.free.push(slot);
    return id;
  }
}
