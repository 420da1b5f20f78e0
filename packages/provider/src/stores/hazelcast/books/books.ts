import type { Connection } from '../connection/connection.js';
import type { RemoteMap } from '../protocol/remote-map.js';
import { bookOf } from './book-keys.js';
import { CacheRecords } from './cache-records.js';
import { Claims } from './claims.js';
import { TagIndex } from './tag-index.js';

/** What the processes of a cluster keep beside their caches. One serves all the engines of a connection. */
export interface Books {
  readonly claims: Claims;
  readonly tags: TagIndex;
  readonly locks: RemoteMap;
  readonly records: CacheRecords;
}

export function openBooks(connection: Connection): Books {
  const claims = new Claims(connection);
  const tags = new TagIndex(connection, claims);
  return { claims, tags, locks: bookOf(connection, 'locks'), records: new CacheRecords(connection) };
}
