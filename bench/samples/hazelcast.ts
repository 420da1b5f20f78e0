import { driver } from './libraries.js';
import { countHits, type Call } from './measure.js';
import { fetchUser, LIFETIME_MS, QUERIES, type Samples, type User } from './workload.js';

async function rawMap(url: string): Promise<Call> {
  const { Client } = driver<typeof import('hazelcast-client')>('hazelcast-client');
  const { host, pathname } = new URL(url);
  const client = await Client.newHazelcastClient({
    clusterName: pathname.slice(1),
    network: { clusterMembers: [host] },
    properties: { 'hazelcast.logging.level': 'OFF' },
  });
  const map = await client.getMap<number, User>(`users${process.pid}`);
  for (const { id } of QUERIES) await map.set(id, await fetchUser(id), LIFETIME_MS);
  return (id) => map.get(id) as Promise<User>;
}

export const samples: Samples = {
  jcache: async (url) => countHits(await (await import('./jcache.js')).remoteCall(url)),
  raw: async (url) => countHits(await rawMap(url)),
};
