import { requirePresent } from '@jcache/cache-api';
import { AS_TEXT } from '../messaging/coding.js';
import type { InstanceScope } from '../messaging/instance-scope.js';
import { Broadcast, Listeners, requireListener } from '../messaging/listeners.js';
import type { ITopic } from './api.js';
import type { Published, TopicStore } from './topic-store.js';

function memoryTopic(): TopicStore<string> {
  const events = new Broadcast<Published<string>>();
  return {
    coding: AS_TEXT,
    watch: events.watch,
    publish: (stored) => events.send({ stored, publishTime: Date.now() }),
  };
}

export async function openTopic<E>({ host, shared }: InstanceScope, name: string): Promise<Omit<ITopic<E>, 'getName'>> {
  const store: TopicStore<unknown> = host.connection
    ? (await import('./cluster-topic.js')).clusterTopic(host.connection, name)
    : shared.named('topic data', name, memoryTopic);
  const listeners = new Listeners(host, `the topic '${name}'`, store.watch);
  return {
    async publish(message) {
      host.requireRunning();
      await store.publish(await store.coding.encode(requirePresent(message, 'A message')));
    },
    async addMessageListener(listener) {
      const target = typeof listener === 'function' ? { onMessage: listener } : listener;
      requireListener(target, ['onMessage']);
      return listeners.add(async ({ stored, publishTime }) => {
        const messageObject = (await store.coding.decode(stored)) as E;
        return () => target.onMessage({ name, messageObject, publishTime });
      });
    },
    removeMessageListener: (id) => listeners.remove(id),
  };
}
