import { ignore, messageOf } from '@jcache/cache-api';
import { JAVA_INT_MAX } from '../../config/model/fields.js';
import type { Connection } from '../../stores/hazelcast/connection/connection.js';
import { queueProxy } from '../../stores/hazelcast/driver/proxies.js';
import { EVENT_FIELDS, method, removal, text } from '../../stores/hazelcast/protocol/message.js';
import { asData } from '../messaging/coding.js';
import type { QueueStore } from './queue-store.js';

const QUEUE = 3;
const ADD_LISTENER = method(QUEUE, 17, 'bb');
/** It follows a member's uuid. */
const EVENT_TYPE = EVENT_FIELDS + 17;
const ADDED = 1;

/** A member answers an offer with false, but several items with an error. */
function falseIfFull(error: unknown): false {
  if (messageOf(error) === 'Queue full') return false;
  throw error;
}

export async function clusterQueue(connection: Connection, name: string): Promise<QueueStore<Buffer>> {
  const timed = connection.withDeadline.bind(connection);
  const proxy = await timed(queueProxy(connection.driver, name));
  return {
    coding: asData(connection),
    isRemote: true,
    addAll: (items) => timed(items.length === 1 ? proxy.offer(items[0]) : proxy.addAll(items).catch(falseIfFull)),
    async drain(most, onLate) {
      const items: Buffer[] = [];
      const draining = proxy.drainTo(items, Math.min(most, JAVA_INT_MAX));
      await timed(draining).catch((error: unknown) => {
        draining.then(() => onLate(items), ignore);
        throw error;
      });
      return items;
    },
    peek: async () => (await timed(proxy.peek())) ?? undefined,
    remove: (item) => timed(proxy.remove(item)),
    toArray: () => timed(proxy.toArray()),
    size: () => timed(proxy.size()),
    remainingCapacity: () => timed(proxy.remainingCapacity()),
    clear: () => timed(proxy.clear()),
    destroy: () => timed(proxy.destroy()),
    changes: (withItems) => (report) =>
      connection.subscribe([
        {
          source: { service: proxy.getServiceName(), name },
          add: () => ADD_LISTENER([text(name)], withItems, false),
          remove: removal(QUEUE, 18, text(name)),
          onEvent: ({ head, parts: [item] }) =>
            report({ isAddition: head.readInt32LE(EVENT_TYPE) === ADDED, item: (item as Buffer | null) ?? undefined }),
        },
      ]),
  };
}
