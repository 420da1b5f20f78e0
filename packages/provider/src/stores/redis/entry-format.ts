// An entry is JSON. Where that does not say all, a line such as `~1 typed grace=500 tag=a` stands before it.
import { CacheException, type KeyId } from '@jcache/cache-api';
import { decodeValue, encodeValue } from '../../values/codec.js';
import { valueTooLarge } from '../engine.js';
import type { StoredEntry, Write } from '../store.js';
import { escapeName } from './layout.js';

/** About 300 years. Beyond it, Lua's and Redis's arithmetic would not be exact. */
const LONGEST_MS = 1e13;

/** A time for the script. It rounds down, so that no entry outlives what was asked, but never to nothing. */
export function timeArgument(milliseconds: number): string {
  if (milliseconds > LONGEST_MS) return 'never';
  return milliseconds > 0 ? String(Math.max(1, Math.floor(milliseconds))) : '0';
}

export function leaseArgument(lease: number): string {
  return timeArgument(Math.max(1, Math.min(lease, LONGEST_MS)));
}

export function tagFields(tags: readonly string[] = []): string {
  return Array.from(new Set(tags), (tag) => ` tag=${escapeName(tag)}`).join('');
}

/** The five arguments that the script takes for a write. */
export function writeArguments({ value, lifetime, tags }: Write, cacheName: string, maxBytes: number): string[] {
  const { form, text } = encodeValue(value);
  const bytes = Buffer.byteLength(text);
  if (bytes > maxBytes) throw valueTooLarge(bytes, maxBytes, cacheName);
  const grace = lifetime.grace ? ` grace=${leaseArgument(lifetime.grace)}` : '';
  return [
    form === 'string' ? JSON.stringify(text) : text,
    (form === 'typed' ? ' typed' : '') + grace + tagFields(tags),
    timeArgument(lifetime.onCreate),
    lifetime.onUpdate === undefined ? 'keep' : timeArgument(lifetime.onUpdate),
    timeArgument(lifetime.limit ?? Infinity),
  ];
}

/** Whether only the script can tell that the entry is live: it may be in its grace period, or have lost a tag. */
export function needsScript(text: string): boolean {
  return text[0] === '~' && /^~1[^\n]* (grace|tag)=/.test(text);
}

function decode(text: string): unknown {
  if (text[0] !== '~') return decodeValue('json', text);
  const header = /^~1( typed)?(?: [^\n]*)?\n/.exec(text);
  if (header) return decodeValue(header[1] ? 'typed' : 'json', text.slice(header[0].length));
  throw new CacheException(
    'An entry in Redis is damaged, or in a newer format than this version of jcache reads. Remove it, or upgrade.',
    { code: 'JCACHE_UNDECODABLE_VALUE' },
  );
}

export class RedisEntry implements StoredEntry {
  private isDecoded = false;
  private decoded: unknown;

  constructor(
    readonly id: KeyId,
    /** The stored text. */
    readonly version: string,
    readonly staleFor?: number,
    readonly remaining?: number,
  ) {}

  get value(): unknown {
    if (!this.isDecoded) {
      this.decoded = decode(this.version);
      this.isDecoded = true;
    }
    return this.decoded;
  }
}
