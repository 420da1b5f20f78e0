import type { KeyId } from '@jcache/cache-api';
import type { Attribute, QueriedEntry } from './attribute.js';
import { SortedTerms } from './sorted-terms.js';
import { termOf, type Range, type Term, type TermType, type TermValue } from './terms.js';

interface Shelf {
  readonly ids: Map<TermValue, Set<KeyId>>;
  readonly order: SortedTerms | undefined;
}

/** Finds the keys of an in-process map by one attribute. */
export class AttributeIndex {
  private readonly shelves = new Map<TermType, Shelf>();
  private readonly termsOf = new Map<KeyId, readonly Term[]>();

  constructor(
    private readonly attribute: Attribute,
    readonly isSorted: boolean,
  ) {}

  set(entry: QueriedEntry): void {
    this.delete(entry.id);
    const terms = this.attribute.read(entry).flatMap((value) => termOf(value) ?? []);
    if (terms.length > 0) this.termsOf.set(entry.id, terms);
    for (const { type, value } of terms) {
      const { ids, order } = this.shelfOf(type);
      if (!ids.has(value)) order?.add(value);
      ids.set(value, (ids.get(value) ?? new Set<KeyId>()).add(entry.id));
    }
  }

  delete(id: KeyId): void {
    for (const { type, value } of this.termsOf.get(id) ?? []) {
      const { ids, order } = this.shelfOf(type);
      const holders = ids.get(value);
      if (!holders?.delete(id) || holders.size > 0) continue;
      ids.delete(value);
      order?.delete(value);
    }
    this.termsOf.delete(id);
  }

  retain(kept: ReadonlySet<KeyId>): void {
    for (const id of this.termsOf.keys()) if (!kept.has(id)) this.delete(id);
  }

  /** Groups of keys that cover the ranges, or `undefined` if that needs an order which this index lacks. */
  find(ranges: readonly Range[]): ReadonlySet<KeyId>[] | undefined {
    const groups: Set<KeyId>[] = [];
    for (const range of ranges) {
      const { ids, order } = this.shelfOf(range.type);
      const values = range.from && range.from.value === range.to?.value ? [range.from.value] : order?.within(range);
      if (values === undefined) return undefined;
      for (const value of values) if (ids.has(value)) groups.push(ids.get(value)!);
    }
    return groups;
  }

  private shelfOf(type: TermType): Shelf {
    if (!this.shelves.has(type)) {
      this.shelves.set(type, { ids: new Map(), order: this.isSorted ? new SortedTerms() : undefined });
    }
    return this.shelves.get(type)!;
  }
}
