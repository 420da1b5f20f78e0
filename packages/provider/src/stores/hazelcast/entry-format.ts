// What Hazelcast's own expiry lacks is kept with the value, in one of two ways. See docs/hazelcast.md.
// - A stamp is a deadline or a limit in the partition-hash field of the value's Data, which members store but neither
//   compare nor use for a value. Java reads such a value as if it had none.
// - An envelope is a byte array around the value's Data, for what no stamp can say. Java sees that.
import { bytesData, CONTENT, DataType, typeOf, withHash } from './data/data.js';
import { BYTES_MARK, FORMAT_VERSION, hasBytesMark } from './data/values.js';

/** Moments by the wall clock, and a length. */
export interface Times {
  readonly expires: number;
  readonly limit: number;
  readonly grace: number;
  /** Whether a read wrote it, only to move its deadline. */
  readonly isRenewal: boolean;
}

/** An entry as a structure holds it. */
export interface Held {
  readonly raw: Buffer;
  /** The value's Data. */
  readonly data: Buffer;
  readonly times: Times | undefined;
  /** From a limit stamp, which leaves the deadline to the members and so comes without `times`. */
  readonly limit?: number;
  readonly isEnveloped: boolean;
}

/** Java puts a real partition hash on objects of some other types. */
const STAMPABLE = new Set<number>(Object.values(DataType));
STAMPABLE.delete(DataType.COMPACT);
STAMPABLE.delete(DataType.SERIALIZABLE);

// A stamp has three flags and the lowest 29 bits of a time. It stands for the nearest time that has those bits.
const IN_SECONDS = 1 << 31;
const RENEWAL = 1 << 30;
const LIMIT = 1 << 29;
const SPAN = 2 ** 29;
const DAY_MS = 86_400_000;
const LONGEST_STAMP_MS = 2000 * DAY_MS;

export function canStamp(data: Buffer, lifetime: number): boolean {
  return lifetime < LONGEST_STAMP_MS && STAMPABLE.has(typeOf(data));
}

function withStamp(data: Buffer, time: number, flag: number, now: number): Buffer {
  const inSeconds = Math.abs(time - now) > DAY_MS;
  const bits = Math.floor(inSeconds ? time / 1000 : time) % SPAN;
  // 0 means no stamp, so that one moment is rounded down.
  return withHash(data, (inSeconds ? IN_SECONDS : 0) | flag | bits || SPAN - 1);
}

export const stamped = (data: Buffer, { expires, isRenewal }: Times, now: number): Buffer =>
  withStamp(data, expires, isRenewal ? RENEWAL : 0, now);

export const limited = (data: Buffer, limit: number, now: number): Buffer => withStamp(data, limit, LIMIT, now);

function timeOf(stamp: number): number {
  const unit = stamp & IN_SECONDS ? 1000 : 1;
  const bits = stamp & (SPAN - 1);
  return (bits + Math.round((Date.now() / unit - bits) / SPAN) * SPAN) * unit;
}

// After the mark: the version, the renewal flag, three doubles, the value's Data.
const VERSION_AT = CONTENT + BYTES_MARK.length;
const TIMES_AT = VERSION_AT + 2;
const DATA_AT = TIMES_AT + 24;

export function enveloped(data: Buffer, { expires, limit, grace, isRenewal }: Times): Buffer {
  const fields = Buffer.allocUnsafe(DATA_AT - VERSION_AT);
  fields.set([FORMAT_VERSION, Number(isRenewal)]);
  [expires, limit, grace].forEach((time, index) => fields.writeDoubleBE(time, 2 + 8 * index));
  return bytesData(BYTES_MARK, fields, data);
}

export function readHeld(raw: Buffer): Held {
  if (hasBytesMark(raw) && raw[VERSION_AT] === FORMAT_VERSION && raw.length >= DATA_AT + 8) {
    const times = {
      expires: raw.readDoubleBE(TIMES_AT),
      limit: raw.readDoubleBE(TIMES_AT + 8),
      grace: raw.readDoubleBE(TIMES_AT + 16),
      isRenewal: raw[VERSION_AT + 1] === 1,
    };
    return { raw, data: raw.subarray(DATA_AT), times, isEnveloped: true };
  }
  const stamp = raw.readInt32BE();
  if (stamp === 0 || !STAMPABLE.has(typeOf(raw))) return { raw, data: raw, times: undefined, isEnveloped: false };
  if (stamp & LIMIT) return { raw, data: raw, times: undefined, limit: timeOf(stamp), isEnveloped: false };
  const times = { expires: timeOf(stamp), limit: Infinity, grace: 0, isRenewal: (stamp & RENEWAL) !== 0 };
  return { raw, data: raw, times, isEnveloped: false };
}
