import { types } from 'node:util';

/** Only terms of one type are ever equal, or in an order. */
export type TermType = 'number' | 'string' | 'boolean' | 'date';
export type TermValue = number | bigint | string;

/** A value in the form in which it is compared: equal values have the same `value`, and `<` orders them. */
export interface Term {
  readonly type: TermType;
  readonly value: TermValue;
}

export interface Bound {
  readonly value: TermValue;
  readonly isIncluded: boolean;
}

export interface Range {
  readonly type: TermType;
  readonly from?: Bound;
  readonly to?: Bound;
}

/** `undefined` for what cannot be compared, such as null, NaN or an object. */
export function termOf(value: unknown): Term | undefined {
  switch (typeof value) {
    case 'string':
      return { type: 'string', value };
    case 'boolean':
      return { type: 'boolean', value: Number(value) };
    case 'number':
      return Number.isNaN(value) ? undefined : { type: 'number', value: value + 0 };
    case 'bigint': {
      const near = Number(value);
      return { type: 'number', value: Number.isFinite(near) && BigInt(near) === value ? near : value };
    }
    default:
      return types.isDate(value) && !Number.isNaN(value.getTime())
        ? { type: 'date', value: value.getTime() }
        : undefined;
  }
}

export const isBelow = (value: TermValue, { from }: Range): boolean =>
  from !== undefined && (from.isIncluded ? value < from.value : value <= from.value);

export const isAbove = (value: TermValue, { to }: Range): boolean =>
  to !== undefined && (to.isIncluded ? value > to.value : value >= to.value);

export const isWithin = (term: Term | undefined, range: Range): boolean =>
  term?.type === range.type && !isBelow(term.value, range) && !isAbove(term.value, range);
