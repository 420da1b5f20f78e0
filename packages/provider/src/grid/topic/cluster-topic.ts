// hazelcast-client has a proxy only for ReliableTopic, which Java's getTopic does not hear.
import type { Connection } from '../../stores/hazelcast/connection/connection.js';
import { partitionKeyOf } from '../../stores/hazelcast/driver/proxies.js';
import { EVENT_FIELDS, method, removal, text } from '../../stores/hazelcast/protocol/message.js';
import { asData } from '../messaging/coding.js';
import type { TopicStore } from './topic-store.js';

const TOPIC = 4;
const PUBLISH = method(TOPIC, 1);
const ADD_LISTENER = method(TOPIC, 2, 'b');

export function clusterTopic(connection: Connection, name: string): TopicStore<Buffer> {
  const [frame, partitionKey] = [text(name), partitionKeyOf(name)];
  return {
    coding: asData(connection),
    publish: (data) => connection.send(PUBLISH([frame, data]), partitionKey),
    watch: (report) =>
      connection.subscribe([
        {
          source: { service: 'hz:impl:topicService', name },
          add: () => ADD_LISTENER([frame], false),
          remove: removal(TOPIC, 3, frame),
          onEvent: ({ head, parts }) =>
            report({ stored: parts[0] as Buffer, publishTime: Number(head.readBigInt64LE(EVENT_FIELDS)) }),
        },
      ]),
  };
}
