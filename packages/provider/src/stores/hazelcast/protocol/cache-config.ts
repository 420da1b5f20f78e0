import type { FixedExpiry } from '../../engine.js';
import { policyFactoryData, readPolicyFactory } from './java-expiry.js';
import { fixed, text, type Part } from './message.js';

/** The fields of an ICache's config that concern us. The rest keep Java's defaults. */
export interface CacheConfig {
  readonly keyClass: string;
  readonly valueClass: string;
  readonly maxEntries: number;
  readonly evictionPolicy: string;
  /** `undefined` for a policy class of a Java application. */
  readonly expiry: FixedExpiry | undefined;
}

export function cacheConfigHolder(prefix: string, name: string, config: CacheConfig & { expiry: FixedExpiry }): Part {
  const switchedOff = [fixed('bb', [false, false])];
  return [
    // One backup, none asynchronous; read-through, write-through, by value, management, statistics, no invalidations.
    fixed('iibbbbbb', [1, 0, false, false, true, false, false, false]),
    text(name),
    text(prefix),
    null, // URI
    text('BINARY'),
    [fixed('i', [config.maxEntries]), text('ENTRY_COUNT'), text(config.evictionPolicy), null, null],
    null, // WAN replication
    text(config.keyClass),
    text(config.valueClass),
    null, // Loader
    null, // Writer
    policyFactoryData(config.expiry),
    switchedOff, // Hot restart
    [fixed('bii', [false, 10_000, 0])], // Event journal
    null, // Split-brain protection
    null, // Listeners
    [fixed('i', [100]), text('com.hazelcast.spi.merge.PutIfAbsentMergePolicy')],
    null, // Partition-lost listeners
    [fixed('bib', [false, 10, false])], // Merkle tree
    switchedOff, // Persistence
    null, // User code namespace
  ];
}

export function readCacheConfig(holder: readonly Part[]): CacheConfig {
  const [size, , evictionPolicy] = holder[5] as Buffer[];
  return {
    keyClass: String(holder[7]),
    valueClass: String(holder[8]),
    maxEntries: size.readInt32LE(),
    evictionPolicy: String(evictionPolicy),
    expiry: readPolicyFactory(holder[11] as Buffer),
  };
}
