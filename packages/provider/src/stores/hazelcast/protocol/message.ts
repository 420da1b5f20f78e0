// Hazelcast's client protocol as plain data. The numbers are those of hazelcast/hazelcast-client-protocol.

/** A frame, the null frame, or a list or struct of parts. */
export type Part = Buffer | null | readonly Part[];

export interface Request {
  readonly type: number;
  /** Whether it may be sent again when its outcome is unknown. */
  readonly retryable: boolean;
  /** The first frame: room for the header, then the fields of fixed size. */
  readonly head: Buffer;
  readonly parts: readonly Part[];
}

/** A reply or an event. */
export interface Message {
  readonly head: Buffer;
  readonly parts: readonly Part[];
}

/** Where the fields of fixed size start in the head of a reply, and in that of a request or event. */
export const REPLY_FIELDS = 13;
export const EVENT_FIELDS = 16;

const TWO_TO_32 = 2 ** 32;
const FIELD_BYTES: Record<string, number> = { b: 1, i: 4, l: 8 };

type Field = number | boolean;

/** Fields of fixed size. The layout has a letter for each: `b` boolean, `i` int, `l` long. */
export function fixed(layout: string, fields: readonly Field[], offset = 0): Buffer {
  let size = offset;
  for (let index = 0; index < layout.length; index++) size += FIELD_BYTES[layout[index]];
  const frame = Buffer.allocUnsafe(size);
  for (let index = 0; index < layout.length; index++) {
    const value = Number(fields[index]);
    if (layout[index] === 'b') offset = frame.writeUInt8(value, offset);
    else offset = frame.writeInt32LE(value | 0, offset);
    if (layout[index] === 'l') offset = frame.writeInt32LE(Math.floor(value / TWO_TO_32), offset);
  }
  return frame;
}

type Method = (parts: readonly Part[], ...fields: Field[]) => Request;

/** Makes the requests of one method of a service. */
export function method(service: number, id: number, layout = '', retry?: 'retryable'): Method {
  const type = (service << 16) | (id << 8);
  return (parts, ...fields) => ({
    type,
    retryable: retry !== undefined,
    head: fixed(layout, fields, EVENT_FIELDS),
    parts,
  });
}

/** Makes the request that ends a registration, from the reply that confirmed it. */
export function removal(service: number, id: number, ...parts: Part[]): (confirmation: Message) => Request {
  const request = method(service, id, '', 'retryable')(parts);
  return ({ head }) => ({ ...request, head: Buffer.concat([request.head, head.subarray(REPLY_FIELDS)]) });
}

export const text = (value: string): Buffer => Buffer.from(value);

export const readBoolean = ({ head }: Message): boolean => head[REPLY_FIELDS] === 1;
export const readData = ({ parts }: Message): Buffer | null => parts[0] as Buffer | null;
export const readDataList = ({ parts }: Message): Buffer[] => parts[0] as Buffer[];

export type Pair = readonly [key: Buffer, value: Buffer];

export function readPairs({ parts }: Message, index = 0): Pair[] {
  const list = parts[index] as Buffer[];
  return Array.from({ length: list.length / 2 }, (_, pair) => [list[2 * pair], list[2 * pair + 1]]);
}

/** A place in the iteration of one partition. */
export type Cursor = Buffer;
export const FIRST_CURSOR: Cursor = fixed('ii', [2 ** 31 - 1, -1]);

export interface Page {
  readonly pairs: Pair[];
  /** `undefined` after the partition's last page. */
  readonly next: Cursor | undefined;
}

export function readPage(reply: Message): Page {
  const cursor = reply.parts[0] as Buffer;
  return { pairs: readPairs(reply, 1), next: cursor.readInt32LE(cursor.length - 8) < 0 ? undefined : cursor };
}
