import type { Connection } from '../../stores/hazelcast/connection/connection.js';
import { KeyCodec } from '../../stores/hazelcast/data/keys.js';
import { multiMapProxy } from '../../stores/hazelcast/driver/proxies.js';
import { EVENT_FIELDS, method, removal, text, type Message } from '../../stores/hazelcast/protocol/message.js';
import { MapEventType } from '../../stores/hazelcast/protocol/remote-map.js';
import { asData } from '../messaging/coding.js';
import type { MultiMapChange, MultiMapStore } from './multimap-store.js';

const MULTIMAP = 2;
const ADD_LISTENER = method(MULTIMAP, 14, 'bb');

function changeOf({ head, parts }: Message, keys: KeyCodec): MultiMapChange<Buffer> {
  const [key, value, oldValue] = parts as Buffer[];
  const type = head.readInt32LE(EVENT_FIELDS);
  if (type === MapEventType.CLEAR_ALL) return { type: 'mapCleared' };
  const isRemoval = type === MapEventType.REMOVED;
  return { type: isRemoval ? 'removed' : 'added', id: keys.decode(key), value: isRemoval ? oldValue : value };
}

export async function clusterMultiMap(connection: Connection, name: string): Promise<MultiMapStore<Buffer>> {
  const timed = connection.withDeadline.bind(connection);
  const proxy = await timed(multiMapProxy(connection.driver, name));
  const keys = new KeyCodec(connection.serializer);
  return {
    coding: asData(connection),
    hasSchema: (value) => connection.serializer.isCompact(value),
    put: (id, value) => timed(proxy.put(keys.encode(id), value)),
    get: async (id) => (await timed(proxy.get(keys.encode(id)))).toArray(),
    remove: (id, value) => timed(proxy.remove(keys.encode(id), value)),
    removeAll: async (id) => (await timed(proxy.removeAll(keys.encode(id)))).toArray(),
    containsValue: (value) => timed(proxy.containsValue(value)),
    containsEntry: (id, value) => timed(proxy.containsEntry(keys.encode(id), value)),
    valueCount: (id) => timed(proxy.valueCount(keys.encode(id))),
    size: () => timed(proxy.size()),
    ids: async () => (await timed(proxy.keySet())).map((key) => keys.decode(key)),
    entries: async () => (await timed(proxy.entrySet())).map(([key, value]) => [keys.decode(key), value]),
    clear: () => timed(proxy.clear()),
    destroy: () => timed(proxy.destroy()),
    watch: (report) =>
      connection.subscribe([
        {
          source: { service: proxy.getServiceName(), name },
          add: () => ADD_LISTENER([text(name)], true, false),
          remove: removal(MULTIMAP, 15, text(name)),
          onEvent: (event) => report(changeOf(event, keys)),
        },
      ]),
  };
}
