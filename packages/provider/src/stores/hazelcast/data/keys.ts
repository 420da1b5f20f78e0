// Keys as Data. Members compare bytes, so each key has exactly one form. See docs/hazelcast.md.
import { typeError, type KeyId, type TypeToken } from '@jcache/cache-api';
import { decodeKey, encodeKey, idOfText, keyText } from '../../../values/keys.js';
import { isPlainJson } from '../../../values/plain-json.js';
import { isWellFormed } from '../../../values/unicode.js';
import type { Serializer } from '../driver/serializer.js';
import {
  bigIntegerData,
  DataType,
  doubleData,
  integerData,
  isInt32,
  isInt64,
  jsonData,
  longData,
  sameData,
  stringData,
  textOf,
  typeOf,
} from './data.js';
import { FORMAT_VERSION, JSON_MARK, scalarData, ValueCodec } from './values.js';

/** The one field of the stand-in for a key that no value of ours is stored as, such as a Java object. */
const FOREIGN = '@javaKey';
const MARKED = `${JSON_MARK}${FORMAT_VERSION},"key":`;

/** Any order would do if it were always the same. Java programs are told that it is this one. */
function sortedJson(value: unknown): string {
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  if (Array.isArray(value)) return `[${value.map(sortedJson).join(',')}]`;
  const fields = Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1));
  return `{${fields.map(([name, field]) => `${JSON.stringify(name)}:${sortedJson(field)}`).join(',')}}`;
}

function foreignData(key: unknown): Buffer | undefined {
  const text = (key as Record<string, unknown>)[FOREIGN];
  if (typeof text !== 'string' || Object.keys(key as object).length > 1) return undefined;
  const data = Buffer.from(text, 'base64');
  return data.length >= 8 && data.toString('base64') === text ? data : undefined;
}

export class KeyCodec {
  private readonly values: ValueCodec;

  constructor(
    serializer: Serializer,
    private readonly type?: TypeToken,
  ) {
    this.values = new ValueCodec(serializer);
  }

  encode(id: KeyId): Buffer {
    if (typeof id === 'number') return this.numberData(id);
    const key = decodeKey(id);
    if (typeof key === 'string' && isWellFormed(key)) return stringData(key);
    // A Long that a number cannot hold is read as a bigint, and must find its entry again.
    const isLong = typeof key === 'bigint' && isInt64(key) && !Number.isSafeInteger(Number(key));
    if (isLong) return longData(key);
    if (typeof key === 'bigint') return bigIntegerData(key);
    const scalar = scalarData(key) ?? foreignData(key);
    if (scalar) return scalar;
    const json = typeof key === 'object' && isPlainJson(key) ? sortedJson(key) : undefined;
    return jsonData(json?.startsWith(JSON_MARK) === false ? json : `${MARKED}${JSON.stringify(keyText(id))}}`);
  }

  /** The id that `encode` turns into this very Data. */
  decode(data: Buffer): KeyId {
    try {
      const text = typeOf(data) === DataType.JSON ? textOf(data) : '';
      const id = text.startsWith(MARKED)
        ? idOfText((JSON.parse(text) as { key: string }).key)
        : encodeKey(this.values.decode(data));
      if (sameData(this.encode(id), data)) return id;
    } catch {
      // It gets a stand-in, like any key that does not come back the same.
    }
    return encodeKey({ [FOREIGN]: data.toString('base64') });
  }

  private numberData(key: number): Buffer {
    if (this.type !== 'int')
      return this.type !== 'double' && Number.isSafeInteger(key) ? longData(key) : doubleData(key);
    if (isInt32(key)) return integerData(key);
    throw typeError('JCACHE_BAD_KEY', `The cache's keyType is 'int', and ${key} is not a 32-bit integer.`);
  }
}
