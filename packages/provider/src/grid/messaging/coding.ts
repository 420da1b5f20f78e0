import type { Awaitable } from '@jcache/cache-api';
import type { Connection } from '../../stores/hazelcast/connection/connection.js';
import { ValueCodec } from '../../stores/hazelcast/data/values.js';
import { decodeValue, encodeValue, type ValueForm } from '../../values/codec.js';

/** Turns values into what a structure holds, and back. Each decoding gives a copy of its own. */
export interface Coding<Stored> {
  encode(value: unknown): Awaitable<Stored>;
  decode(stored: Stored): Awaitable<unknown>;
}

export const AS_TEXT = {
  encode(value: unknown): string {
    const { form, text } = encodeValue(value);
    return `${form}:${text}`;
  },
  decode(stored: string): unknown {
    const colon = stored.indexOf(':');
    return decodeValue(stored.slice(0, colon) as ValueForm, stored.slice(colon + 1));
  },
} satisfies Coding<string>;

export function asData({ serializer }: Connection): Coding<Buffer> {
  const codec = new ValueCodec(serializer);
  return {
    encode: (value) => codec.encode(value),
    async decode(data) {
      await serializer.fetchSchemas(data);
      return codec.decode(data);
    },
  };
}

export function decodeAll<T, Stored>(coding: Coding<Stored>, stored: readonly Stored[]): Promise<T[]> {
  return Promise.all(stored.map(async (each) => (await coding.decode(each)) as T));
}
