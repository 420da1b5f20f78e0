import type { Awaitable } from '@jcache/cache-api';
import type { StoredEntry } from '../../stores/store.js';
import type { Attribute } from './attribute.js';
import type { Condition } from './condition.js';

/** An engine's part in queries on one map. */
export interface Search {
  /** The live entries that match. It renews none. */
  find(condition: Condition): Awaitable<StoredEntry[]>;
  /** Does nothing if there is such an index. Members have those of their config from the start. */
  addIndex(attribute: Attribute, isSorted: boolean, isConfigured: boolean): Awaitable<void>;
}
