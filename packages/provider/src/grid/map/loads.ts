import { ignore, type KeyId } from '@jcache/cache-api';
import type { MapLocks } from './locks.js';
import type { LoadRight, MapData } from './map-data.js';
import type { Persistence } from './persistence.js';

/** One call of the loader, for some keys. */
interface Batch {
  /** Set once the loader has been asked. Whoever joins before gets a value that is younger than their call. */
  rights?: Map<KeyId, LoadRight | undefined>;
  values: Promise<Map<KeyId, unknown>>;
}

/** Loads missing keys without their locks, so that no write waits for a load, and no read for a lock. */
export class MapLoads {
  /** The loads that may still store. */
  private readonly running = new Map<KeyId, Batch>();

  constructor(
    private readonly data: MapData,
    private readonly locks: MapLocks,
    private readonly persistence: Persistence,
  ) {}

  /** The values that the keys have, which are shared with the map and with other callers. */
  async load(ids: readonly KeyId[]): Promise<Map<KeyId, unknown>> {
    const joined = new Map<KeyId, Batch>();
    await Promise.all(
      ids.map(async (id) => {
        const batch = this.running.get(id);
        if (batch && (batch.rights === undefined || (await batch.rights.get(id)?.stands()))) joined.set(id, batch);
      }),
    );
    const rest = ids.filter((id) => !joined.has(id));
    const fresh = rest.filter((id) => this.running.get(id) === undefined || this.running.get(id)!.rights !== undefined);
    if (fresh.length > 0) this.start(fresh);
    for (const id of rest) joined.set(id, this.running.get(id)!);
    const pairs = await Promise.all([...joined].map(async ([id, { values }]) => [id, (await values).get(id)] as const));
    return new Map(pairs.filter(([, value]) => value !== undefined));
  }

  isLoading(id: KeyId): boolean {
    return this.running.has(id);
  }

  /** After a change, no earlier load may store the key, and nobody may join one. */
  revoke(id: KeyId): void {
    this.running.delete(id);
  }

  revokeAll(): void {
    this.running.clear();
  }

  private start(ids: readonly KeyId[]): void {
    const batch: Batch = { values: Promise.resolve().then(() => this.run(ids, batch)) };
    batch.values.catch(ignore);
    for (const id of ids) this.running.set(id, batch);
  }

  private async run(ids: readonly KeyId[], batch: Batch): Promise<Map<KeyId, unknown>> {
    const claims = await Promise.allSettled(ids.map(async (id) => this.data.claim(id)));
    const rights = new Map(
      claims.map((claim, at) => [ids[at], claim.status === 'fulfilled' ? claim.value : undefined]),
    );
    batch.rights = rights;
    try {
      const values = await this.persistence.load(ids);
      const mayStore = (id: KeyId): boolean =>
        values.has(id) && this.running.get(id) === batch && !this.locks.isTakenHere(id);
      await Promise.all(ids.map(async (id) => mayStore(id) && rights.get(id)?.commit(values.get(id))));
      return values;
    } finally {
      for (const id of ids) if (this.running.get(id) === batch) this.running.delete(id);
      await Promise.all([...rights.values()].map(async (right) => right?.release()));
    }
  }
}
