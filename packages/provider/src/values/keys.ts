import { type KeyId, messageOf, requirePresent, typeError } from '@jcache/cache-api';
import { flatKeyId } from './flat-keys.js';
import { KeyReader } from './key-reader.js';
import { KeyWriter } from './key-writer.js';
import { Refusal } from './refusal.js';
import { isWellFormed } from './unicode.js';

const TILDE = 0x7e;

/**
 * The id that all equal keys share, and no other key has. A number is its own id, and so is a string unless it starts
 * with `~`; any other id is canonical text that does.
 */
export function encodeKey(key: unknown): KeyId {
  // Adding 0 turns -0 into 0.
  if (typeof key === 'number') return key + 0;
  return isOwnId(key) ? key : canonicalText(key);
}

/** Whether a `Map` of ids finds the key as it is. */
export function isOwnId(key: unknown): key is KeyId {
  return typeof key === 'number' || (typeof key === 'string' && (key.length === 0 || key.charCodeAt(0) !== TILDE));
}

function canonicalText(key: unknown): string {
  if (key == null) requirePresent(key, 'A key');
  try {
    return flatKeyId(key) ?? `~${new KeyWriter().writeAll(key)}`;
  } catch (thrown) {
    throw Refusal.of(thrown).toKeyError();
  }
}

/** A new key that has this id. An instance that cannot be rebuilt gives a stand-in with `className` and `state`. */
export function decodeKey(id: KeyId): unknown {
  if (typeof id === 'number' || !id.startsWith('~')) return id;
  try {
    return new KeyReader(id, 1).readAll();
  } catch (cause) {
    const message = `A stored key starts with '~' but was not written by jcache (${messageOf(cause)}). Remove it.`;
    throw Object.assign(typeError('JCACHE_BAD_KEY', message), { cause });
  }
}

/** An id as well-formed text, for the name of a remote key. Different ids give different texts. */
export function keyText(id: KeyId): string {
  if (typeof id === 'number') return `~${id}`;
  return isWellFormed(id) ? id : `~${JSON.stringify(id)}`;
}

/** The id that `keyText` made this text of. */
export function idOfText(text: string): KeyId {
  if (!text.startsWith('~')) return text;
  const rest = text.slice(1);
  if (rest.startsWith('"')) return unquoted(rest) ?? text;
  return String(Number(rest)) === rest ? Number(rest) : text;
}

/** Another program may have written the text. It then stays as it is, for `decodeKey` to refuse. */
function unquoted(json: string): string | undefined {
  try {
    return JSON.parse(json) as string;
  } catch {
    return undefined;
  }
}
