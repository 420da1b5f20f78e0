// Data is Hazelcast's serialized form: a 4-byte partition hash, a 4-byte type id and the payload, all big-endian.

export const DataType = {
  BOOLEAN: -4,
  INTEGER: -7,
  LONG: -8,
  DOUBLE: -10,
  STRING: -11,
  BYTES: -12,
  DATE: -25,
  BIG_INTEGER: -26,
  COMPACT: -55,
  SERIALIZABLE: -100,
  JSON: -130,
} as const;

const TYPE = 4;
export const PAYLOAD = 8;
/** Where the content of a string, JSON value or byte array starts: after its length. */
export const CONTENT = 12;

export const typeOf = (data: Buffer): number => data.readInt32BE(TYPE);

function allocate(type: number, payloadBytes: number): Buffer {
  const data = Buffer.allocUnsafe(PAYLOAD + payloadBytes);
  data.writeInt32BE(0);
  data.writeInt32BE(type, TYPE);
  return data;
}

export function dataOf(type: number, payload: Uint8Array): Buffer {
  const data = allocate(type, payload.length);
  data.set(payload, PAYLOAD);
  return data;
}

export function stringData(text: string, type: number = DataType.STRING): Buffer {
  const length = Buffer.byteLength(text);
  const data = allocate(type, 4 + length);
  data.writeInt32BE(length, PAYLOAD);
  data.write(text, CONTENT);
  return data;
}

export const jsonData = (json: string): Buffer => stringData(json, DataType.JSON);

/** A byte array that holds the pieces one after another. */
export function bytesData(...pieces: Uint8Array[]): Buffer {
  const data = Buffer.concat([allocate(DataType.BYTES, 4), ...pieces]);
  data.writeInt32BE(data.length - CONTENT, PAYLOAD);
  return data;
}

export function integerData(value: number): Buffer {
  const data = allocate(DataType.INTEGER, 4);
  data.writeInt32BE(value, PAYLOAD);
  return data;
}

export function longData(value: number | bigint, type: number = DataType.LONG): Buffer {
  const data = allocate(type, 8);
  data.writeBigInt64BE(BigInt(value), PAYLOAD);
  return data;
}

/** In the fewest bytes, as Java writes it. The driver pads it, so that Java's keys and comparisons would not match. */
export function bigIntegerData(value: bigint): Buffer {
  const magnitude = value < 0n ? ~value : value;
  const length = Math.floor(magnitude.toString(2).length / 8) + 1;
  const hex = BigInt.asUintN(8 * length, value).toString(16);
  const data = bytesData(Buffer.from(hex.padStart(2 * length, '0'), 'hex'));
  data.writeInt32BE(DataType.BIG_INTEGER, TYPE);
  return data;
}

export function doubleData(value: number): Buffer {
  const data = allocate(DataType.DOUBLE, 8);
  data.writeDoubleBE(value, PAYLOAD);
  return data;
}

export const textOf = (data: Buffer): string => data.toString('utf8', CONTENT);

/** The Data without its partition hash, which no member compares. */
export const identityOf = (data: Buffer): Buffer => data.subarray(TYPE);

export const sameData = (a: Buffer, b: Buffer): boolean => a.compare(b, TYPE, b.length, TYPE) === 0;

/** Equal for equal Data, to index it by. */
export const labelOf = (data: Buffer): string => data.toString('latin1', TYPE);

/** A copy with another partition hash. */
export function withHash(data: Buffer, hash: number): Buffer {
  const copy = Buffer.from(data);
  copy.writeInt32BE(hash | 0);
  return copy;
}

export const isInt32 = (value: number): boolean => Object.is(value | 0, value);
export const isInt64 = (value: bigint): boolean => BigInt.asIntN(64, value) === value;

/** A Java `long` as a number where that is exact. */
export const fromLong = (value: bigint): number | bigint =>
  Number.isSafeInteger(Number(value)) ? Number(value) : value;
