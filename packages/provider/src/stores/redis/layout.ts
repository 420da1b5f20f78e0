// Where things are kept in Redis. The Lua script builds the same names from a bucket's prefix.

const CLUSTER_BUCKETS = 64;

/** The keys that share a hash tag, so that one script can change them together. */
export interface Bucket {
  readonly index: number;
  /** Such as `jcache:{v1}:`, or `jcache:{v1.07}:` on a cluster. */
  readonly prefix: string;
}

const SPECIAL = /[\p{Cc}\p{Cs} %*:?[\\\]{}~]/gu;

/** Percent-encodes whatever means something in a key, a pattern or a header, so that a name stays text. */
export function escapeName(name: string): string {
  return name.replace(SPECIAL, (character) => {
    const hex = character.charCodeAt(0).toString(16).toUpperCase();
    return hex.length > 2 ? `%u${hex}` : `%${hex.padStart(2, '0')}`;
  });
}

/** An entry's key is its bucket's prefix and its member, which is `<cache>:<key>`. */
export class Layout {
  readonly buckets: readonly Bucket[];
  private readonly anyBucket: string;

  constructor(
    namespace: string,
    clustered: boolean,
    readonly database: number,
  ) {
    const start = namespace.split(':').map(escapeName).join(':');
    const prefixOf = (digits: string): string => (clustered ? `${start}:{v1.${digits}}:` : `${start}:{v1}:`);
    this.buckets = Array.from({ length: clustered ? CLUSTER_BUCKETS : 1 }, (_, index) => ({
      index,
      prefix: prefixOf(String(index).padStart(2, '0')),
    }));
    this.anyBucket = prefixOf('??');
  }

  bucketOf(member: string): Bucket {
    if (this.buckets.length === 1) return this.buckets[0];
    let hash = 0x811c9dc5; // FNV-1a
    for (let i = 0; i < member.length; i++) hash = Math.imul(hash ^ member.charCodeAt(i), 0x01000193);
    return this.buckets[(hash >>> 16) % CLUSTER_BUCKETS];
  }

  memberOf(key: string): string {
    return key.slice(this.anyBucket.length);
  }

  /** Matches the keys of a cache's entries and no others. */
  patternOf(cache: string): string {
    return `${this.anyBucket}${cache}:*`;
  }

  /** One for each bucket. They name the database, because all of a server's databases share its channels. */
  channelsOf(kind: 'events' | 'changes', cache: string): string[] {
    return this.buckets.map(({ prefix }) => `${prefix}~${kind}:${this.database}:${cache}`);
  }
}
