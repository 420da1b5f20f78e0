// Values as Data: as the Java type that fits where there is one, else as marked JSON. See docs/hazelcast.md.
import { CacheException, messageOf, typeError, type TypeToken } from '@jcache/cache-api';
import { decodeValue, encodeValue, undecodable, type ValueForm } from '../../../values/codec.js';
import type { Serializer } from '../driver/serializer.js';
import {
  bigIntegerData,
  bytesData,
  CONTENT,
  dataOf,
  DataType,
  doubleData,
  fromLong,
  integerData,
  isInt32,
  isInt64,
  jsonData,
  longData,
  PAYLOAD,
  stringData,
  textOf,
  typeOf,
} from './data.js';

export const FORMAT_VERSION = 1;

/** What JSON of our own making starts with, and what a byte array of our own making does. */
export const JSON_MARK = '{"@jcache":';
export const BYTES_MARK = Buffer.from('\0jcache\0');

const VERSIONED = `${JSON_MARK}${FORMAT_VERSION},`;
/** An object's fields follow the mark, so that Java programs and queries still find those that are plain. */
const FIELDS = `${JSON_MARK}"${FORMAT_VERSION}:fields",`;

export function hasBytesMark(data: Buffer): boolean {
  const end = CONTENT + BYTES_MARK.length;
  return typeOf(data) === DataType.BYTES && data.length >= end && BYTES_MARK.compare(data, CONTENT, end) === 0;
}

const otherVersion = (): CacheException =>
  undecodable('another version of jcache wrote it. Remove the entry, or run one version everywhere');

function numberData(value: number, type: TypeToken | undefined): Buffer {
  if (type !== 'int' && type !== 'long') return doubleData(value);
  if (type === 'int' && isInt32(value + 0)) return integerData(value);
  if (type === 'long' && Number.isSafeInteger(value)) return longData(value);
  throw typeError('JCACHE_UNSTORABLE_VALUE', `The cache's valueType is '${type}', and ${value} is not such a number.`);
}

/** The Data of a boolean, date or byte array, which keys and values share. */
export function scalarData(value: unknown): Buffer | undefined {
  if (typeof value === 'boolean') return dataOf(DataType.BOOLEAN, Uint8Array.of(Number(value)));
  if (typeof value !== 'object' || value === null) return undefined;
  const prototype: unknown = Object.getPrototypeOf(value);
  if (prototype === Buffer.prototype) return bytesData(value as Buffer);
  const isPlainDate = prototype === Date.prototype && !Number.isNaN(+value) && Reflect.ownKeys(value).length === 0;
  return isPlainDate ? longData(+value, DataType.DATE) : undefined;
}

function textData(value: unknown): Buffer {
  const { form, text } = encodeValue(value);
  if (form === 'string') return stringData(text);
  if (form === 'json' && !text.startsWith(JSON_MARK)) return jsonData(text);
  if (form === 'typed' && text.startsWith('{"')) return jsonData(FIELDS + text.slice(1));
  return jsonData(`${VERSIONED}"${form}":${text}}`);
}

/** JSON in which members find none of the value's fields, so that it suits any index. */
export function wrappedData(value: unknown): Buffer {
  const { form, text } = encodeValue(value);
  return jsonData(form === 'string' ? `${VERSIONED}"json":${JSON.stringify(text)}}` : `${VERSIONED}"${form}":${text}}`);
}

function readJson(text: string): unknown {
  if (!text.startsWith(JSON_MARK)) return decodeValue('json', text);
  if (text.startsWith(FIELDS)) return decodeValue('typed', `{${text.slice(FIELDS.length)}`);
  const form = (['typed', 'json'] as ValueForm[]).find((each) => text.startsWith(`${VERSIONED}"${each}":`));
  if (form === undefined) throw otherVersion();
  return decodeValue(form, text.slice(`${VERSIONED}"${form}":`.length, -1));
}

export class ValueCodec {
  constructor(
    private readonly serializer: Serializer,
    private readonly type?: TypeToken,
  ) {}

  /** Gives a promise only for a Compact value, whose schema the cluster must have first. */
  encode(value: unknown): Buffer | Promise<Buffer> {
    if (typeof value === 'number') return numberData(value, this.type);
    if (typeof value === 'bigint') {
      return this.type === 'long' && isInt64(value) ? longData(value) : bigIntegerData(value);
    }
    if (this.serializer.isCompact(value)) return this.serializer.toCompactData(value);
    const scalar = scalarData(value);
    return scalar && !hasBytesMark(scalar) ? scalar : textData(value);
  }

  /** Call `Serializer.fetchSchemas` first. */
  decode(data: Buffer): unknown {
    switch (typeOf(data)) {
      case DataType.STRING:
        return textOf(data);
      case DataType.JSON:
        return readJson(textOf(data));
      case DataType.DOUBLE:
        return data.readDoubleBE(PAYLOAD);
      case DataType.LONG:
        return fromLong(data.readBigInt64BE(PAYLOAD));
      case DataType.BYTES:
        if (hasBytesMark(data)) throw otherVersion();
        return Buffer.from(data.subarray(CONTENT));
      default:
        return this.decodeByDriver(data);
    }
  }

  /** Whether it is of a type that this process cannot read, and so did not come from jcache. */
  async isForJavaOnly(data: Buffer): Promise<boolean> {
    if (typeOf(data) === DataType.JSON) return false;
    await this.serializer.fetchSchemas(data);
    try {
      this.serializer.toObject(data);
      return false;
    } catch {
      return true;
    }
  }

  private decodeByDriver(data: Buffer): unknown {
    try {
      return this.serializer.toObject(data);
    } catch (cause) {
      if (typeOf(data) === DataType.COMPACT) {
        const advice = 'A record that holds a type with a Compact serializer needs a serializer too';
        throw undecodable(`its Compact record cannot be read (${messageOf(cause)}). ${advice}`, cause);
      }
      throw undecodable(
        `only Java can read it (serialization type ${typeOf(data)}: ${messageOf(cause)}). ` +
          'Have the Java side store JSON or a Compact record',
        cause,
      );
    }
  }
}
