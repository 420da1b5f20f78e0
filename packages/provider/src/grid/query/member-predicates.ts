// Hazelcast's own predicates, serialized. `true` and `false` stand for those that match everything and nothing.
import { dataOf, DataType, doubleData, identityOf, longData, stringData } from '../../stores/hazelcast/data/data.js';

export type MemberPredicate = Buffer | boolean;
export type MemberValue = string | number | boolean;

const IDENTIFIED = -2;
const NULL = 0;
const FACTORY = -20;
const ClassId = { AND: 1, BETWEEN: 2, EQUAL: 3, GREATER_LESS: 4, LIKE: 5, NOT: 10, OR: 11, FALSE: 13, TRUE: 14 };

function int(value: number): Buffer {
  const bytes = Buffer.allocUnsafe(4);
  bytes.writeInt32BE(value);
  return bytes;
}

const text = (value: string): Buffer => Buffer.concat([int(Buffer.byteLength(value)), Buffer.from(value)]);

function operand(value: MemberValue): Buffer {
  if (typeof value === 'string') return identityOf(stringData(value));
  if (typeof value === 'boolean') return identityOf(dataOf(DataType.BOOLEAN, Uint8Array.of(Number(value))));
  return identityOf(Number.isSafeInteger(value) ? longData(value) : doubleData(value));
}

function identified(classId: number, fields: readonly Uint8Array[] = []): Buffer {
  return dataOf(IDENTIFIED, Buffer.concat([Uint8Array.of(1), int(FACTORY), int(classId), ...fields]));
}

export function toData(predicate: MemberPredicate): Buffer {
  return typeof predicate === 'boolean' ? identified(predicate ? ClassId.TRUE : ClassId.FALSE) : predicate;
}

function joined(classId: number, decisive: boolean, parts: readonly MemberPredicate[]): MemberPredicate {
  if (parts.includes(decisive)) return decisive;
  const open = parts.filter((part) => typeof part !== 'boolean');
  if (open.length < 2) return open[0] ?? !decisive;
  return identified(classId, [int(open.length), ...open.map(identityOf)]);
}

export const and = (parts: readonly MemberPredicate[]): MemberPredicate => joined(ClassId.AND, false, parts);
export const or = (parts: readonly MemberPredicate[]): MemberPredicate => joined(ClassId.OR, true, parts);
/** Members turn the negation of an ordering into the opposite ordering, which null fails too. */
export const not = (part: Buffer): Buffer => identified(ClassId.NOT, [identityOf(part)]);

export function between(path: string, from: MemberValue, to: MemberValue): Buffer {
  return identified(ClassId.BETWEEN, [text(path), operand(to), operand(from)]);
}

export function compare(path: string, sign: '<' | '<=' | '>=', value: MemberValue): Buffer {
  const flags = Uint8Array.of(Number(sign !== '<'), Number(sign !== '>='));
  return identified(ClassId.GREATER_LESS, [text(path), operand(value), flags]);
}

export const like = (path: string, pattern: string): Buffer => identified(ClassId.LIKE, [text(path), text(pattern)]);

export const isNull = (path: string): Buffer => identified(ClassId.EQUAL, [text(path), int(NULL)]);
