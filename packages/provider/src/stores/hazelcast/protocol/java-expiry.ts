// JSR-107's own expiry policies as Java object streams. Hazelcast's HazelcastExpiryPolicy would be shorter, but members
// cannot forward one that has a null duration.
import type { FixedExpiry } from '../../engine.js';
import { DataType, dataOf } from '../data/data.js';

const POLICIES = {
  created: ['Created', 201305291023n],
  modified: ['Modified', 201305101602n],
  accessed: ['Accessed', 201305101601n],
  touched: ['Touched', 201305291023n],
  eternal: ['Eternal', 201305101603n],
} as const;

const UNIT_MS = { MILLISECONDS: 1, SECONDS: 1e3, MINUTES: 6e4, HOURS: 3.6e6, DAYS: 8.64e7 };

// Tokens of the stream grammar, as Latin-1 text.
const STREAM = '\xac\xed\x00\x05';
const [NULL, DESCRIPTOR, OBJECT, STRING, END, ENUM] = ['p', 'r', 's', 't', 'x', '~'];
const [SERIALIZABLE, SERIALIZABLE_ENUM] = ['\x02', '\x12'];

const short = (value: number): string => String.fromCharCode(value >> 8, value & 0xff);
const utf = (value: string): string => short(value.length) + value;
const long = (value: bigint): string => Buffer.from(value.toString(16).padStart(16, '0'), 'hex').toString('latin1');
const field = (name: string, type: string): string => `L${utf(name)}${STRING}${utf(`L${type};`)}`;

function descriptor(name: string, uid: bigint, fields: string[], flags = SERIALIZABLE, parent = NULL): string {
  return DESCRIPTOR + utf(name) + long(uid) + flags + short(fields.length) + fields.join('') + END + parent;
}

const UNIT_FIELD = field('timeUnit', 'java/util/concurrent/TimeUnit');
const DURATION = descriptor('javax.cache.expiry.Duration', 201305101442n, [`J${utf('durationAmount')}`, UNIT_FIELD]);
const JAVA_ENUM = descriptor('java.lang.Enum', 0n, [], SERIALIZABLE_ENUM);
const TIME_UNIT = ENUM + descriptor('java.util.concurrent.TimeUnit', 0n, [], SERIALIZABLE_ENUM, JAVA_ENUM) + STRING;
const FACTORY = descriptor('javax.cache.configuration.FactoryBuilder$SingletonFactory', 201305101634n, [
  field('instance', 'java/lang/Object'),
]);

/** Beyond this, Java's sum of a time and a duration could overflow. */
const LONGEST_MS = 2 ** 52;

const className = (kind: FixedExpiry['kind']): string => `javax.cache.expiry.${POLICIES[kind][0]}ExpiryPolicy`;

function policyObject({ kind, milliseconds }: FixedExpiry): string {
  const fields = kind === 'eternal' ? [] : [field('expiryDuration', 'javax/cache/expiry/Duration')];
  const policy = OBJECT + descriptor(className(kind), POLICIES[kind][1], fields);
  if (kind === 'eternal') return policy;
  if (milliseconds > LONGEST_MS) return policy + OBJECT + DURATION + long(0n) + NULL;
  return policy + OBJECT + DURATION + long(BigInt(Math.ceil(milliseconds))) + TIME_UNIT + utf('MILLISECONDS');
}

const streamData = (object: string): Buffer => dataOf(DataType.SERIALIZABLE, Buffer.from(STREAM + object, 'latin1'));

export const ETERNAL: FixedExpiry = { kind: 'eternal', milliseconds: Infinity };

/** A policy for one request. */
export const policyData = (expiry: FixedExpiry): Buffer => streamData(policyObject(expiry));

/** A policy for a cache's config. */
export const policyFactoryData = (expiry: FixedExpiry): Buffer => streamData(OBJECT + FACTORY + policyObject(expiry));

/** `undefined` for a policy class of the application's own. */
export function readPolicyFactory(data: Buffer): FixedExpiry | undefined {
  const stream = data.toString('latin1');
  const kinds = Object.keys(POLICIES) as FixedExpiry['kind'][];
  const kind = kinds.find((each) => stream.includes(FACTORY + OBJECT + DESCRIPTOR + utf(className(each))));
  if (kind === undefined || kind === 'eternal') return kind && ETERNAL;
  const amountAt = stream.indexOf(DURATION) + DURATION.length;
  if (amountAt < DURATION.length) return undefined;
  const unit = Object.entries(UNIT_MS).find(([name]) => stream.endsWith(utf(name)));
  return unit ? { kind, milliseconds: Number(data.readBigInt64BE(amountAt)) * unit[1] } : ETERNAL;
}
