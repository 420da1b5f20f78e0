// Between a cache's options and the config of an ICache.
import type { CacheOptions, TypeToken } from '@jcache/cache-api';
import { expiryOptions } from '../../cache-record.js';
import { DEFAULT_MAX_ENTRIES, type FixedExpiry, type StoreSpec } from '../../engine.js';
import type { CacheConfig } from '../protocol/cache-config.js';
import { ETERNAL } from '../protocol/java-expiry.js';
import type { CacheAddress, DeclaredTypes } from './structure.js';

const UNBOUNDED = 2 ** 31 - 1;

const JAVA_CLASSES = new Map<TypeToken, string>([
  ['string', 'java.lang.String'],
  ['boolean', 'java.lang.Boolean'],
  ['int', 'java.lang.Integer'],
  ['long', 'java.lang.Long'],
  ['double', 'java.lang.Double'],
  ['bigint', 'java.math.BigInteger'],
  [String, 'java.lang.String'],
  [Boolean, 'java.lang.Boolean'],
]);

const classOf = (type: TypeToken | undefined): string => (type && JAVA_CLASSES.get(type)) ?? 'java.lang.Object';
const typeOf = (javaClass: string): TypeToken | undefined =>
  [...JAVA_CLASSES].find(([, name]) => name === javaClass)?.[0];

export function configOf({ options, expiry }: StoreSpec): CacheConfig & { expiry: FixedExpiry } {
  const { maxEntries = DEFAULT_MAX_ENTRIES, evictionPolicy } = options;
  return {
    keyClass: classOf(options.keyType),
    valueClass: classOf(options.valueType),
    maxEntries: evictionPolicy === 'NONE' ? UNBOUNDED : Math.min(maxEntries, UNBOUNDED),
    evictionPolicy: evictionPolicy === 'LFU' ? 'LFU' : 'LRU',
    expiry: expiry ?? ETERNAL,
  };
}

export function typesOf({ keyClass, valueClass }: CacheConfig): DeclaredTypes {
  const [keyType, valueType] = [typeOf(keyClass), typeOf(valueClass)];
  return { ...(keyType && { keyType }), ...(valueType && { valueType }) };
}

/** The options of a cache that only the cluster knows, such as one that a Java program made. */
export function optionsOf(config: CacheConfig): CacheOptions {
  return { ...typesOf(config), ...expiryOptions(config.expiry) };
}

/** Whoever uses the cache may have to create it again after a restart. */
export function boundOf({ maxEntries, evictionPolicy }: CacheConfig): CacheOptions {
  return {
    ...(maxEntries > 0 && { maxEntries: maxEntries === UNBOUNDED ? Infinity : maxEntries }),
    ...(evictionPolicy === 'LFU' && { evictionPolicy }),
  };
}

/** What to tell of the options that the structure cannot honour, if there are any. */
export function unhonouredOptions({ kind, name }: CacheAddress, options: CacheOptions): string | undefined {
  const { maxEntries = Infinity, maxBytes = Infinity, evictionPolicy = 'ADAPTIVE' } = options;
  const lacks = kind === 'map' ? ['LRU', 'LFU', 'FIFO', 'RANDOM'] : ['FIFO', 'RANDOM'];
  const names = [
    kind === 'map' && maxEntries < Infinity && 'maxEntries',
    maxBytes < Infinity && 'maxBytes',
    lacks.includes(evictionPolicy) && `evictionPolicy ${evictionPolicy}`,
  ].filter(Boolean);
  if (names.length === 0) return undefined;
  const [structure, advice] =
    kind === 'map'
      ? ['an IMap', "The members' <map> config sets its bound; or use structure: 'cache'."]
      : ['an ICache', 'It is bounded by maxEntries, with LRU or LFU.'];
  return `The cache '${name}' is ${structure}, on which a client cannot set ${names.join(' or ')}. ${advice}`;
}
