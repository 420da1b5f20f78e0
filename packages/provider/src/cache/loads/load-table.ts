import type { KeyId } from '@jcache/cache-api';
import type { Load } from './load.js';

/** A key has several loads only when earlier ones are overdue or may not be joined. Hung ones must not pile up. */
const MOST_LOADS_PER_KEY = 8;

/** As a `Map` compares them: NaN equals itself, and 0 equals -0. */
export function sameId(a: KeyId, b: KeyId): boolean {
  return a === b || (a !== a && b !== b);
}

/** The loads of one store that still have the right to store. */
export class LoadTable {
  /** How often everything was invalidated. */
  clears = 0;
  private readonly running = new Map<KeyId, Load[]>();
  /** A load that is the only one stays out of the map, which allocates anew each time that it is emptied. */
  private sole: Load | undefined;
  private soleId: KeyId = 0;

  newest(id: KeyId): Load | undefined {
    return this.running.size === 0 ? this.soleAt(id) : this.running.get(id)?.at(-1);
  }

  add(id: KeyId, load: Load): void {
    if (this.sole === undefined && this.running.size === 0) {
      this.sole = load;
      this.soleId = id;
      return;
    }
    if (this.sole !== undefined) this.running.set(this.soleId, [this.sole]);
    this.sole = undefined;
    const loads = this.running.get(id);
    if (loads === undefined) this.running.set(id, [load]);
    else if (loads.push(load) > MOST_LOADS_PER_KEY) loads[0].revoke();
  }

  delete(id: KeyId, load: Load): void {
    if (this.sole === load) this.sole = undefined;
    const loads = this.running.size === 0 ? undefined : this.running.get(id);
    if (loads === undefined) return;
    const others = loads.length === 1 && loads[0] === load ? undefined : loads.filter((other) => other !== load);
    if (others?.length) this.running.set(id, others);
    else this.running.delete(id);
  }

  revoke(id: KeyId): void {
    if (this.running.size === 0) this.soleAt(id)?.revoke();
    else for (const load of this.running.get(id) ?? []) load.revoke();
  }

  /** Before `load` stores: an older load must not overwrite it later. */
  revokeOlder(id: KeyId, load: Load): void {
    if (this.running.size === 0) return;
    for (const other of this.running.get(id) ?? []) {
      if (other === load) return;
      other.revoke();
    }
  }

  /** Revokes the loads with any of the tags, or else all. */
  revokeAll(tags?: readonly string[]): void {
    if (tags === undefined) this.clears++;
    const loads = this.sole ? [this.sole] : [...this.running.values()].flat();
    for (const load of loads) if (tags === undefined || load.hasAny(tags)) load.revoke();
  }

  private soleAt(id: KeyId): Load | undefined {
    return this.sole !== undefined && sameId(this.soleId, id) ? this.sole : undefined;
  }
}
