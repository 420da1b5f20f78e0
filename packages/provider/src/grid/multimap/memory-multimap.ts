import type { KeyId } from '@jcache/cache-api';
import { AS_TEXT } from '../messaging/coding.js';
import { Broadcast } from '../messaging/listeners.js';
import type { MultiMapChange, MultiMapStore } from './multimap-store.js';

/** The part of a `Set` that a list can have too. */
interface Values extends Iterable<string> {
  readonly size: number;
  add(value: string): unknown;
  has(value: string): boolean;
  delete(value: string): boolean;
}

class ValueList implements Values {
  private readonly values: string[] = [];

  get size(): number {
    return this.values.length;
  }

  add(value: string): void {
    this.values.push(value);
  }

  has(value: string): boolean {
    return this.values.includes(value);
  }

  delete(value: string): boolean {
    const index = this.values.indexOf(value);
    if (index >= 0) this.values.splice(index, 1);
    return index >= 0;
  }

  [Symbol.iterator](): Iterator<string> {
    return this.values.values();
  }
}

export class MemoryMultiMap implements MultiMapStore<string> {
  readonly coding = AS_TEXT;
  private readonly events = new Broadcast<MultiMapChange<string>>();
  readonly watch = this.events.watch;
  private readonly byKey = new Map<KeyId, Values>();

  constructor(private readonly collection: 'SET' | 'LIST') {}

  hasSchema(): boolean {
    return false;
  }

  put(id: KeyId, value: string): boolean {
    const values = this.byKey.get(id) ?? (this.collection === 'SET' ? new Set<string>() : new ValueList());
    if (this.collection === 'SET' && values.has(value)) return false;
    values.add(value);
    this.byKey.set(id, values);
    this.events.send({ type: 'added', id, value });
    return true;
  }

  get(id: KeyId): string[] {
    return [...(this.byKey.get(id) ?? [])];
  }

  remove(id: KeyId, value: string): boolean {
    const values = this.byKey.get(id);
    if (!values?.delete(value)) return false;
    if (values.size === 0) this.byKey.delete(id);
    this.events.send({ type: 'removed', id, value });
    return true;
  }

  removeAll(id: KeyId): string[] {
    const values = this.get(id);
    this.byKey.delete(id);
    for (const value of values) this.events.send({ type: 'removed', id, value });
    return values;
  }

  containsValue(value: string): boolean {
    return [...this.byKey.values()].some((values) => values.has(value));
  }

  containsEntry(id: KeyId, value: string): boolean {
    return this.byKey.get(id)?.has(value) ?? false;
  }

  valueCount(id: KeyId): number {
    return this.byKey.get(id)?.size ?? 0;
  }

  size(): number {
    return [...this.byKey.values()].reduce((sum, { size }) => sum + size, 0);
  }

  ids(): KeyId[] {
    return [...this.byKey.keys()];
  }

  entries(): [KeyId, string][] {
    return this.ids().flatMap((id) => this.get(id).map((value): [KeyId, string] => [id, value]));
  }

  clear(): void {
    this.byKey.clear();
    this.events.send({ type: 'mapCleared' });
  }

  destroy(): void {
    this.byKey.clear();
  }
}
