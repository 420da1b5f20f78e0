// How an eviction beats a load: every change first deletes the key's claim, and a commit checks its claim and writes
// under the lock on that same key. So the deletion either comes first, or waits until the commit is there to be undone.
import { mapBounded } from '../batches.js';
import type { Connection } from '../connection/connection.js';
import type { RemoteMap } from '../protocol/remote-map.js';
import { bookOf } from './book-keys.js';
import { KeyGuard } from './key-guard.js';
import { readLease } from './lease.js';

/** The claims of all caches. There are only as many as there are running loads. */
export class Claims {
  readonly book: RemoteMap;
  readonly guard: KeyGuard;

  constructor(connection: Connection) {
    this.book = bookOf(connection, 'claims');
    this.guard = new KeyGuard(connection, this.book);
  }

  /** One by one, since the map's own bulk removals pass over locked keys. */
  async endWhere(matches: (bookKey: Buffer, tags: readonly string[]) => boolean): Promise<void> {
    const ending = (await this.book.entries()).filter(([key, record]) => matches(key, readLease(record).tags ?? []));
    await mapBounded(ending, ([key]) => this.book.delete(key));
  }
}
