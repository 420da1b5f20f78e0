import { IllegalArgumentError, checkOneOf, checkOptions, checkThat, type OptionCheck } from '@jcache/cache-api';
import { IndexType } from '../../config/model/index.js';
import type { StoredEntry } from '../../stores/store.js';
import type { GridHost } from '../grid-context.js';
import type { ClusterData } from '../map/cluster-data.js';
import type { MapCore } from '../map/map-core.js';
import { MemoryData } from '../map/memory-data.js';
import { Attribute } from './attribute.js';
import { compile } from './compile.js';
import { MemorySearch } from './memory-search.js';
import type { IndexOptions, Predicate } from './predicates.js';
import type { Search } from './search.js';

const INDEX_CHECKS: Record<keyof IndexOptions, OptionCheck> = {
  name: checkThat((name) => typeof name === 'string', 'a string'),
  type: checkOneOf(Object.values(IndexType)),
  attributes: checkThat(Array.isArray, 'an array of attributes'),
};

/** The queries and indexes of one map. */
export class MapQueries {
  /** With the indexes of the config. */
  static async open({ name, data }: MapCore, { config, logger }: GridHost): Promise<MapQueries> {
    const queries = new MapQueries(
      data instanceof MemoryData
        ? new MemorySearch(data)
        : new (await import('./cluster-search.js')).ClusterSearch(data as ClusterData, logger),
    );
    for (const index of config.findMapConfig(name).indexes) await queries.addIndex(index, true);
    return queries;
  }

  private constructor(private readonly search: Search) {}

  async find(predicate: Predicate): Promise<StoredEntry[]> {
    return this.search.find(compile(predicate));
  }

  async addIndex(options: IndexOptions, isConfigured = false): Promise<void> {
    checkOptions(options, INDEX_CHECKS, 'An index');
    const { type = 'SORTED', attributes = [] } = options;
    if (attributes.length === 0) {
      throw new IllegalArgumentError("An index needs attributes, as in { type: 'HASH', attributes: ['name'] }.", {
        code: 'JCACHE_BAD_OPTION',
      });
    }
    for (const attribute of attributes.map((path) => new Attribute(path))) {
      await this.search.addIndex(attribute, type === 'SORTED', isConfigured);
    }
  }
}
