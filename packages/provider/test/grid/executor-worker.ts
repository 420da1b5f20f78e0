// A worker in a process of its own, which says when a task has started.
import { clientOf } from './messaging-support.js';

const [cluster, name, lease] = process.argv.slice(2);
const instance = await clientOf(JSON.parse(cluster), {}, { 'jcache.executor.lease.seconds': lease });
const executor = instance.getExecutorService(name);
await executor.register('pid', () => process.pid);
await executor.register('hang', () => new Promise(() => process.send!('started')));
process.once('disconnect', () => instance.shutdown());
process.send!('ready');
