import { UnsupportedOperationError, messageOf } from '@jcache/cache-api';
import type { Connection } from '../../stores/hazelcast/connection/connection.js';
import { PAYLOAD } from '../../stores/hazelcast/data/data.js';
import { readHeld } from '../../stores/hazelcast/entry-format.js';
import { method, REPLY_FIELDS, text, type Message } from '../../stores/hazelcast/protocol/message.js';
import { CHANGES } from '../../stores/hazelcast/structures/map-structure.js';
import type { ClusterData } from './cluster-data.js';
import type { Journal, JournalRecord } from './map-data.js';

const SUBSCRIBE = method(1, 65, '', 'retryable');
const READ = method(1, 66, 'lii', 'retryable');
/** An item is an IdentifiedDataSerializable: a flag, a factory id and a class id come before its fields. */
const ITEM_FIELDS = PAYLOAD + 9;

const longAt = (frame: Buffer, offset: number): number => Number(frame.readBigInt64LE(offset));

/** The event's type, then its key, new value and old value, each after its length, which is -1 for none. */
function readItem(item: Buffer): { type: number; fields: (Buffer | undefined)[] } {
  let offset = ITEM_FIELDS + 4;
  const fields = Array.from({ length: 3 }, () => {
    const length = item.readInt32BE(offset);
    offset += 4;
    return length > 0 ? item.subarray(offset, (offset += length)) : undefined;
  });
  return { type: item.readInt32BE(ITEM_FIELDS), fields };
}

/** The journal that the members keep of an IMap. */
export class ClusterJournal implements Journal {
  constructor(
    private readonly connection: Connection,
    private readonly name: string,
    private readonly data: Pick<ClusterData, 'idOf' | 'entryOf'>,
  ) {}

  partitionCount(): number {
    return this.connection.partitionCount();
  }

  async bounds(partition: number): Promise<{ oldest: number; next: number }> {
    try {
      const { head } = await this.connection.send(SUBSCRIBE([text(this.name)]), partition);
      return { oldest: longAt(head, REPLY_FIELDS), next: longAt(head, REPLY_FIELDS + 8) + 1 };
    } catch (cause) {
      if (!/not configured or disabled/.test(messageOf(cause))) throw cause;
      const advice = `Map '${this.name}' has no event journal. Enable <event-journal> for it in the members' config.`;
      throw new UnsupportedOperationError(advice, { cause });
    }
  }

  async read(partition: number, from: number, most: number): Promise<JournalRecord[]> {
    const reply: Message = await this.connection.send(READ([text(this.name), null, null], from, 0, most), partition);
    const [items, sequences] = reply.parts as [Buffer[], Buffer];
    return Promise.all(
      items.map(async (item, index) => {
        const { type, fields } = readItem(item);
        const id = this.data.idOf(fields[0]!);
        const [entry, previous] = await Promise.all(
          fields.slice(1).map(async (raw) => raw && this.data.entryOf(id, readHeld(raw).data)),
        );
        return { type: CHANGES.get(type) ?? 'UPDATED', id, entry, previous, sequence: longAt(sequences, 8 * index) };
      }),
    );
  }
}
