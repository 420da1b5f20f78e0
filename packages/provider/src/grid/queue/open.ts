import type { InstanceScope } from '../messaging/instance-scope.js';
import { MemoryQueue } from './memory-queue.js';
import type { QueueStore } from './queue-store.js';
import { Queue } from './queue.js';

export async function openQueue<E>({ host, shared }: InstanceScope, name: string): Promise<Queue<E, unknown>> {
  host.requireRunning();
  const store: QueueStore<unknown> = host.connection
    ? await (await import('./cluster-queue.js')).clusterQueue(host.connection, name)
    : shared.named('queue data', name, () => new MemoryQueue(host.config.findQueueConfig(name).maxSize));
  return new Queue(host, name, store);
}
