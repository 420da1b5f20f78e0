// One of the processes of locks.test.ts.
import { setTimeout as sleep } from 'node:timers/promises';
import { clientInstance } from '../hazelcast/support.js';

const [url, role, name] = process.argv.slice(2);
const [addresses, clusterName] = url.replace('hazelcast://', '').split('/');
const instance = await clientInstance({ clusterName, addresses: addresses.split(',') });
const map = instance.getMap<string | number, number>(name);

if (role === 'die') {
  await map.lock('killed');
  process.kill(process.pid, 'SIGKILL');
}

await map.set(process.pid, 0);
while ((await map.size()) < 2) await sleep(20);
const increment = () => map.withLock('total', async () => map.set('total', ((await map.get('total')) ?? 0) + 1));
await Promise.all(Array.from({ length: 200 }, increment));
await instance.shutdown();
