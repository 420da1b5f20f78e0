import { objects } from './fields.js';
import { part } from './part.js';

/** How values are shared with Java programs. */
export class SerializationConfig extends part('SerializationConfig', {
  /** hazelcast-client's `CompactSerializer` objects. */
  compactSerializers: objects,
}) {
  addCompactSerializer(serializer: object): this {
    return this.setCompactSerializers([...this.compactSerializers, serializer]);
  }
}
