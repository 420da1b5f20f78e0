// npm run example grid                                in this process
// npm run example grid 127.0.0.1:5701 [cluster-name]  on a cluster that is free to play with
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Hazelcast, HazelcastClient } from 'jcache';
import { runShop } from './shop.js';

const [address, clusterName] = process.argv.slice(2);
const hazelcast = await (address === undefined
  ? Hazelcast.newHazelcastInstance({ queues: { 'shop.orders': { maxSize: 1 } } })
  : HazelcastClient.newHazelcastClient({ clusterName, network: { addresses: [address] } }));
const directory = await mkdtemp(join(tmpdir(), 'jcache-shop-'));
try {
  await runShop(hazelcast, directory, console.log);
} finally {
  await hazelcast.shutdown();
  await rm(directory, { recursive: true });
}
