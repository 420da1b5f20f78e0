import hazelcast from 'hazelcast-client';
import { ignore, messageOf, typeError } from '@jcache/cache-api';
import { DataType, fromLong, typeOf } from '../data/data.js';
import { internals, type DriverClient } from './internals.js';

const { BigDecimal, LocalDate, LocalDateTime, LocalTime, OffsetDateTime, UUID } = hazelcast;
const READ_AS_TEXT = [BigDecimal, LocalDate, LocalDateTime, LocalTime, OffsetDateTime, UUID];
const NEEDS_SCHEMA = new Set<number>([DataType.COMPACT, -28, -29, -30]); // Also Object[], ArrayList and LinkedList.

/** Turns the driver's stand-ins for Java types into values that can be copied and compared. */
function plain(value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map(plain);
  if (Buffer.isBuffer(value)) return Buffer.from(value);
  if ('__isLong__' in value) return fromLong(BigInt(String(value)));
  if (READ_AS_TEXT.some((type) => value instanceof type)) return String(value);
  if (!(value instanceof internals.CompactGenericRecordImpl)) return value;
  return Object.fromEntries(Object.entries(value.values).map(([name, field]) => [name, plain(field)]));
}

/** The driver's serialization, for Compact records, predicates and the rarer Java types. */
export class Serializer {
  constructor(
    private readonly client: DriverClient,
    private readonly withDeadline: <T>(work: Promise<T>) => Promise<T>,
  ) {}

  toData(value: unknown): Buffer {
    return this.client.serializationService.toData(value).toBuffer();
  }

  toObject(data: Buffer): unknown {
    return plain(this.client.serializationService.toObject(new internals.HeapData(data)));
  }

  /** The predicate that an attribute has one of the values. */
  anyOf(attribute: string, values: readonly string[]): Buffer {
    return this.toData(hazelcast.Predicates.inPredicate(attribute, ...values));
  }

  /** Whether it is a generic record, or its class has a Compact serializer. */
  isCompact(value: unknown): boolean {
    return typeof value === 'object' && value !== null && this.client.serializationService.isCompactSerializable(value);
  }

  async toCompactData(value: unknown): Promise<Buffer> {
    for (;;) {
      try {
        return this.toData(value);
      } catch (cause) {
        if (!(cause instanceof internals.SchemaNotReplicatedError)) {
          const message = `A value cannot be stored as a Compact record: ${messageOf(cause)}`;
          throw Object.assign(typeError('JCACHE_UNSTORABLE_VALUE', message), { cause });
        }
        await this.withDeadline(this.client.invocationService.registerSchema(cause.schema, cause.clazz));
      }
    }
  }

  /** Gives a promise if the Data needs Compact schemas that have yet to be fetched. */
  fetchSchemas(data: Buffer): Promise<void> | undefined {
    if (!NEEDS_SCHEMA.has(typeOf(data))) return undefined;
    try {
      this.toObject(data);
    } catch (error) {
      if (!(error instanceof internals.SchemaNotFoundError)) return undefined;
      const fetched = this.client.invocationService.fetchSchema(error.schemaId);
      // Without its schema the value is undecodable, and says so when it is used.
      return this.withDeadline(fetched).then(() => this.fetchSchemas(data), ignore);
    }
    return undefined;
  }
}
