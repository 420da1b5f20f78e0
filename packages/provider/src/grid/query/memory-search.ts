import type { KeyId } from '@jcache/cache-api';
import type { StoredEntry, StoreEvent } from '../../stores/store.js';
import type { MapObserver } from '../map/map-data.js';
import type { MemoryData } from '../map/memory-data.js';
import { AttributeIndex } from './attribute-index.js';
import type { Attribute } from './attribute.js';
import { matches, rangesOf, type Condition } from './condition.js';
import type { Search } from './search.js';

type Groups = readonly ReadonlySet<KeyId>[];

const sizeOf = (groups: Groups): number => groups.reduce((size, group) => size + group.size, 0);

/** The indexes of an in-process map. They follow its store, and so see the writes of caches too. */
export class MemorySearch implements Search, MapObserver {
  private readonly indexes = new Map<string, AttributeIndex>();

  constructor(private readonly data: MemoryData) {}

  addIndex(attribute: Attribute, isSorted: boolean): void {
    const existing = this.indexes.get(attribute.name);
    if (existing && (existing.isSorted || !isSorted)) return;
    const index = new AttributeIndex(attribute, isSorted);
    for (const [entry] of this.data.scan()) index.set(entry);
    if (this.indexes.size === 0) this.data.observe(this);
    this.indexes.set(attribute.name, index);
  }

  find(condition: Condition): StoredEntry[] {
    const groups = this.lookUp(condition);
    const candidates = groups
      ? this.data.peekAll(new Set(groups.flatMap((group) => [...group])))
      : [...this.data.scan()].flat();
    return candidates.filter((entry) => matches(condition, entry));
  }

  onEvent({ id, entry }: StoreEvent): void {
    for (const index of this.indexes.values()) {
      if (entry) index.set({ id, value: entry.value });
      else index.delete(id);
    }
  }

  onCleared(): void {
    const kept = new Set(Array.from(this.data.scan(), ([{ id }]) => id));
    for (const index of this.indexes.values()) index.retain(kept);
  }

  private lookUp(condition: Condition): Groups | undefined {
    if (condition.kind === 'not') return undefined;
    if ('attribute' in condition) {
      const index = this.indexes.get(condition.attribute.name);
      const ranges = index && rangesOf(condition);
      return ranges && index.find(ranges);
    }
    const found = condition.parts.map((part) => this.lookUp(part)).filter((groups) => groups !== undefined);
    if (condition.kind === 'and') return found.sort((a, b) => sizeOf(a) - sizeOf(b))[0];
    return found.length === condition.parts.length ? found.flat() : undefined;
  }
}
