import type { KeyId } from '@jcache/cache-api';
import { cloneValue } from '../../values/clone.js';
import { sameValue } from '../../values/equality.js';
import { decodeKey, encodeKey } from '../../values/keys.js';
import type { GridMap } from '../map/grid-map.js';
import type { Hold } from '../map/hold.js';
import type { HeldChange, MapCore } from '../map/map-core.js';
import type { EntryTimes } from '../map/map-data.js';
import type { Predicate } from '../query/predicates.js';
import { conflict } from './errors.js';

/** A key that the transaction has locked. */
interface Locked {
  readonly hold: Hold;
  /** Its committed value. */
  readonly before: unknown;
  /** Whether the transaction has gone by that value. */
  wasRead: boolean;
  change?: HeldChange;
}

/** A change, and the value that it replaces. */
export interface PendingChange extends HeldChange {
  readonly core: MapCore;
  readonly before: unknown;
}

const always = (): boolean => true;

/** One map as one transaction sees it. `undefined` stands for no entry. */
export class MapView {
  readonly core: MapCore;
  private readonly locked = new Map<KeyId, Locked>();
  /** What `get` gave for keys that are not locked. */
  private readonly seen = new Map<KeyId, unknown>();

  constructor(
    private readonly map: GridMap,
    private readonly acquire: (id: KeyId) => Promise<Hold>,
  ) {
    this.core = map.core;
  }

  get holds(): Hold[] {
    return Array.from(this.locked.values(), ({ hold }) => hold);
  }

  get changes(): PendingChange[] {
    return [...this.locked.values()].flatMap(({ change, before }) =>
      change ? { ...change, before, core: this.core } : [],
    );
  }

  async get(id: KeyId): Promise<unknown> {
    if (this.locked.has(id)) return this.getForUpdate(id);
    if (!this.seen.has(id)) this.seen.set(id, await this.map.get(decodeKey(id)));
    return cloneValue(this.seen.get(id));
  }

  async getForUpdate(id: KeyId): Promise<unknown> {
    const locked = await this.lock(id);
    this.seen.delete(id);
    if (locked.change) return cloneValue(locked.change.value);
    locked.wasRead = true;
    return cloneValue(locked.before);
  }

  async has(id: KeyId): Promise<boolean> {
    return this.locked.has(id) || this.seen.has(id)
      ? (await this.get(id)) !== undefined
      : this.map.containsKey(decodeKey(id));
  }

  /** With a condition, it reads the value first and gives it. */
  async change(
    id: KeyId,
    value: unknown,
    times: EntryTimes,
    applies?: (current: unknown) => boolean,
  ): Promise<unknown> {
    if (value !== undefined) await this.core.data.check(value);
    const locked = await this.lock(id);
    if (this.seen.has(id)) {
      // The new value may be computed from the one that was read, and would then undo another's change.
      if (!sameValue(this.seen.get(id), locked.before)) throw conflict(this.core.name);
      locked.wasRead = true;
    }
    const current = applies && (await this.getForUpdate(id));
    if (applies?.(current) ?? true)
      locked.change = { id, hold: locked.hold, removed: value === undefined, value, times };
    return current;
  }

  async size(): Promise<number> {
    const { changes } = this;
    const replaced = await this.core.data.getAll(changes.map(({ id }) => id));
    return (await this.map.size()) - replaced.length + changes.filter(({ removed }) => !removed).length;
  }

  async find(predicate: Predicate | undefined): Promise<Map<KeyId, unknown>> {
    const found = new Map((await this.map.entrySet(predicate)).map(([key, value]) => [encodeKey(key), value]));
    const isMatch = predicate === undefined ? always : (await import('../query/compile.js')).matcherOf(predicate);
    for (const { id, removed, value } of this.changes) {
      if (!removed && isMatch({ id, value })) found.set(id, cloneValue(value));
      else found.delete(id);
    }
    return found;
  }

  /** A lock holds back neither expiry, nor a cache in process, nor the task in whose lock the transaction runs. */
  async requireUnchanged(): Promise<void> {
    const read = [...this.locked].filter(([, { wasRead }]) => wasRead);
    const now = new Map((await this.core.data.getAll(read.map(([id]) => id))).map(({ id, value }) => [id, value]));
    for (const [id, { hold, before }] of read) {
      // An entry that was evicted may still be in the store.
      const value = now.has(id)
        ? now.get(id)
        : this.core.persistence && before !== undefined
          ? await this.core.current(hold)
          : undefined;
      if (!sameValue(value ?? undefined, before)) throw conflict(this.core.name);
    }
  }

  private async lock(id: KeyId): Promise<Locked> {
    if (!this.locked.has(id)) {
      const hold = await this.acquire(id);
      // A loaded value stays in the map, so that nobody loads what a commit has only begun to store.
      const before = await hold.inTurn(() => this.core.data.inTurn([id], () => this.core.current(hold, always)));
      this.locked.set(id, { hold, before, wasRead: false });
    }
    return this.locked.get(id)!;
  }
}
