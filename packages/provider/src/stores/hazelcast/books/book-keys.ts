// The maps in which all caches of a cluster keep their books, so that a shared cache holds nothing but its entries.
import type { Connection } from '../connection/connection.js';
import { bytesData, CONTENT, identityOf, withHash } from '../data/data.js';
import { FORMAT_VERSION } from '../data/values.js';
import { RemoteMap } from '../protocol/remote-map.js';
import type { CacheAddress } from '../structures/structure.js';

export const bookOf = (connection: Connection, name: 'caches' | 'claims' | 'locks' | 'queued' | 'tags'): RemoteMap =>
  new RemoteMap(connection, `__jcache.${FORMAT_VERSION}.${name}`);

export const addressText = ({ kind, prefix, name }: CacheAddress): string => JSON.stringify([kind, prefix, name]);

const NO_HASH = Buffer.alloc(4);

/** The keys under which a cache's keys stand in a book: its address, a line break, the key's Data and any suffix. */
export class BookKeys {
  private readonly start: Buffer;

  constructor(
    private readonly connection: Connection,
    address: CacheAddress,
  ) {
    this.start = Buffer.from(`${addressText(address)}\n`);
  }

  /** It is in the partition of the entry, so that the two fail and recover together. */
  of(key: Buffer, ...suffix: Buffer[]): Buffer {
    return withHash(bytesData(this.start, identityOf(key), ...suffix), this.connection.driver.partitionHashOf(key));
  }

  owns(bookKey: Buffer): boolean {
    return bookKey.subarray(CONTENT, CONTENT + this.start.length).equals(this.start);
  }
}

export function readBookKey(bookKey: Buffer, suffixBytes = 0): { address: CacheAddress; key: Buffer } {
  const lineEnd = bookKey.indexOf('\n', CONTENT);
  const [kind, prefix, name] = JSON.parse(bookKey.toString('utf8', CONTENT, lineEnd)) as [
    'map' | 'cache',
    string,
    string,
  ];
  const key = Buffer.concat([NO_HASH, bookKey.subarray(lineEnd + 1, bookKey.length - suffixBytes)]);
  return { address: { kind, prefix, name }, key };
}
