import type { CacheOptions } from '@jcache/cache-api';
import type { Engine, StoreSpec } from '../engine.js';
import { boundsOf } from './bounds.js';
import { MemoryStore } from './memory-store.js';

type Structure = NonNullable<CacheOptions['structure']>;

interface CacheRecord {
  readonly store: MemoryStore;
  readonly options: CacheOptions;
  users: number;
}

/** All that one in-process member holds. Its managers and attached clients share it. */
export class MemorySpace {
  readonly records = new Map<string, CacheRecord>();
  readonly destroyListeners = new Set<(store: MemoryStore) => void>();

  clear(): void {
    for (const { store } of this.records.values()) store.clear();
    this.records.clear();
  }
}

export class MemoryEngine implements Engine<MemoryStore> {
  readonly description = 'this process';

  constructor(
    readonly space: MemorySpace,
    private readonly prefix: string,
    private readonly structure: Structure,
  ) {}

  open(spec: StoreSpec): MemoryStore {
    const record = this.space.records.get(this.pathOf(spec.name, spec.options.structure)) ?? this.record(spec);
    record.users++;
    return record.store;
  }

  create(spec: StoreSpec): boolean {
    if (this.space.records.has(this.pathOf(spec.name, spec.options.structure))) return false;
    this.record(spec);
    return true;
  }

  find(name: string): CacheOptions | undefined {
    const options = this.space.records.get(this.pathOf(name))?.options;
    // Listeners stay with the manager that registered them; a second copy would hear everything twice.
    return options && { ...options, listeners: undefined };
  }

  destroy(name: string, structure?: Structure): void {
    const path = this.pathOf(name, structure);
    const store = this.space.records.get(path)?.store;
    if (store === undefined) return;
    this.space.records.delete(path);
    store.clear();
    for (const listener of this.space.destroyListeners) listener(store);
  }

  /** Tells of caches that any manager of the member destroys. Gives a function that stops it. */
  onDestroyed(listener: (store: MemoryStore) => void): () => void {
    this.space.destroyListeners.add(listener);
    return () => void this.space.destroyListeners.delete(listener);
  }

  /** Each store lets go of its entries when its last user closes it. */
  close(): void {}

  private pathOf(name: string, structure = this.structure): string {
    return JSON.stringify(structure === 'map' ? [name] : [this.prefix, name]);
  }

  private record({ name, options, clock, logger }: StoreSpec): CacheRecord {
    const path = this.pathOf(name, options.structure);
    const isMap = (options.structure ?? this.structure) === 'map';
    const store = new MemoryStore(boundsOf(options, name, logger), clock, () => {
      // A map belongs to its member, and lives as long as that does.
      if (--record.users > 0 || isMap || this.space.records.get(path) !== record) return;
      this.space.records.delete(path);
      store.clear();
    });
    const record: CacheRecord = { store, options, users: 0 };
    this.space.records.set(path, record);
    return record;
  }
}

/** An engine that shares nothing with any other. */
export function createMemoryEngine(): MemoryEngine {
  return new MemoryEngine(new MemorySpace(), '', 'cache');
}
