import { codeOf, messageOf, type KeyId, type Logger } from '@jcache/cache-api';
import { mapBounded } from '../../stores/hazelcast/batches.js';
import { readHeld } from '../../stores/hazelcast/entry-format.js';
import { Expiry } from '../../stores/hazelcast/expiry.js';
import { MapStructure } from '../../stores/hazelcast/structures/map-structure.js';
import type { StoredEntry } from '../../stores/store.js';
import type { ClusterData } from '../map/cluster-data.js';
import { indexRefusal, isIndexFailure, isIndexed } from '../map/cluster-indexes.js';
import type { Attribute } from './attribute.js';
import { matches, type Condition } from './condition.js';
import { MARK, memberFilter, memberPath } from './member-filter.js';
import { and, compare, isNull, not, toData } from './member-predicates.js';
import type { Search } from './search.js';

/** Has the members narrow a query down, and reads the whole map where they cannot. */
export class ClusterSearch implements Search {
  private readonly expiry: Expiry;
  private hasWarned = false;

  constructor(
    private readonly data: ClusterData,
    private readonly logger: Logger,
  ) {
    this.expiry = new Expiry(
      new MapStructure(data.connection, { kind: 'map', prefix: '', name: data.remote.name }),
      false,
    );
  }

  async find(condition: Condition): Promise<StoredEntry[]> {
    const filter = memberFilter(condition);
    const narrowed = filter === true ? undefined : await this.entriesWhere(toData(filter));
    // A scan may meet an entry twice.
    const found = new Map<KeyId, StoredEntry>();
    for await (const page of narrowed ? [narrowed] : this.data.scan()) {
      for (const entry of page) if (matches(condition, entry)) found.set(entry.id, entry);
    }
    return [...found.values()];
  }

  async addIndex(attribute: Attribute, isSorted: boolean, isConfigured: boolean): Promise<void> {
    const path = memberPath(attribute);
    // The members are never asked about the others. And no form of a whole key or value would suit any index on it.
    if (path === undefined || attribute.steps.length === 0) return;
    const suits = async (): Promise<boolean> =>
      (await this.canIndex(path, isSorted)) && !(isSorted && (await this.mixesTypes(attribute)));
    if (!isConfigured && !(await suits())) {
      return this.logger.warn(
        `Map '${this.data.remote.name}': the members cannot index '${path}', because it holds several types or not ` +
          'all values are objects. Queries give the same answers without. Mend the values, and add the index again.',
      );
    }
    try {
      if (!isConfigured) await this.data.remote.addIndex(path, isSorted ? 'SORTED' : 'HASH');
    } catch (error) {
      throw isIndexFailure(error)
        ? indexRefusal(this.data.remote.name, `That on '${path}' is incomplete.`, error)
        : error;
    }
    // A filter on fields also asks for the mark, and members use indexes only if they have one for each alternative.
    await this.data.remote.addIndex(MARK, 'HASH');
  }

  /** Members keep an index that failed while it was built, so a query that fails on the same values goes first. */
  private canIndex(path: string, isSorted: boolean): Promise<boolean> {
    const probe = isSorted ? compare(path, '<', -Number.MAX_VALUE) : and([isNull(path), not(isNull(path))]);
    return isIndexed(this.data.remote.entriesWhere(toData(probe))).catch((error: unknown) => {
      // A query also fails on a huge number, which an index takes.
      if (codeOf(error) === 'JCACHE_REFUSED') return true;
      throw error;
    });
  }

  /** That query does not always fail on values that each suit an index alone, so this reads the map. */
  private async mixesTypes(attribute: Attribute): Promise<boolean> {
    const types = new Set<string>();
    for await (const page of this.data.scan()) {
      for (const entry of page) {
        try {
          for (const value of attribute.read(entry)) types.add(typeof value);
        } catch (error) {
          if (codeOf(error) !== 'JCACHE_UNDECODABLE_VALUE') throw error;
        }
      }
    }
    return ['string', 'number', 'boolean'].filter((type) => types.has(type)).length > 1;
  }

  /** `undefined` if the filter failed on a member. */
  private async entriesWhere(filter: Buffer): Promise<StoredEntry[] | undefined> {
    const { data } = this;
    const pairs = await data.remote.entriesWhere(filter).catch((error: unknown) => this.excuse(error));
    const held = pairs?.map(([key, raw]) => [key, readHeld(raw)] as const);
    const live = held?.filter(([, value]) => this.expiry.isLive(value));
    return live && mapBounded(live, ([key, value]) => data.entryOf(data.idOf(key), value.data));
  }

  private excuse(error: unknown): undefined {
    if (codeOf(error) !== 'JCACHE_REFUSED') throw error;
    this.logger[this.hasWarned ? 'debug' : 'warn'](
      `Map '${this.data.remote.name}': the members could not filter for a query, so it reads the whole map. That ` +
        'happens where an attribute holds another type than it is compared with, or not all values are objects. ' +
        messageOf(error),
    );
    this.hasWarned = true;
  }
}
