import { CacheException, messageOf } from '@jcache/cache-api';
import { isPlainJson } from './plain-json.js';
import { Refusal } from './refusal.js';
import { readTyped } from './typed-reader.js';
import { writeTyped } from './typed-writer.js';
import { isWellFormed } from './unicode.js';

/** A string as it is, plain JSON, or JSON with tags for what plain JSON would lose. */
export type ValueForm = 'string' | 'json' | 'typed';

interface EncodedValue {
  readonly form: ValueForm;
  /** Always well-formed Unicode. */
  readonly text: string;
}

/** A value as text, in the plainest form that restores it. */
export function encodeValue(value: unknown): EncodedValue {
  if (typeof value === 'string' && isWellFormed(value)) return { form: 'string', text: value };
  try {
    if (isPlainJson(value)) return { form: 'json', text: JSON.stringify(value) };
    return { form: 'typed', text: writeTyped(value) };
  } catch (thrown) {
    throw Refusal.of(thrown).toValueError();
  }
}

export function undecodable(reason: string, cause?: unknown): CacheException {
  return new CacheException(`Cannot restore a stored value: ${reason}.`, { code: 'JCACHE_UNDECODABLE_VALUE', cause });
}

/** The value that `encodeValue` made this text of. */
export function decodeValue(form: ValueForm, text: string): unknown {
  if (form === 'string') return text;
  try {
    if (form === 'json') return JSON.parse(text);
    if (form === 'typed') return readTyped(JSON.parse(text));
    throw new Error(`its form '${String(form)}' is unknown`);
  } catch (cause) {
    // JSON.parse quotes the text, which may be secret.
    const reason = cause instanceof SyntaxError ? 'its text is malformed' : messageOf(cause);
    throw undecodable(reason, cause);
  }
}
