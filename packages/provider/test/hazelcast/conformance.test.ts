import { Caching, createCacheManager, HazelcastCachingProvider } from '@jcache/provider';
import { requireJava, sharedCluster, startCluster } from '../../../../test/support/hazelcast.js';
import { uniqueName } from '../conformance/rules.js';
import { conformanceSuite, realTime } from '../conformance/suite.js';
import { clientInstance, PATIENT } from './support.js';

// docs/hazelcast.md says what holds instead.
const exempt = {
  'STO-3': 'values cross the network, so none is stored by reference',
  'STA-3': 'the members evict, to a bound that is approximate or their own, and count that themselves',
};

function onBothStructures(version: string, clusterOf: () => Promise<any>, only?: RegExp) {
  const provider = () => Caching.getCachingProvider(HazelcastCachingProvider.CLIENT_CACHING_PROVIDER);
  const on = HazelcastCachingProvider.propertiesByInstanceItself;
  const common = { time: realTime(), exempt, only, unsupported: { storeByValue: false } };
  const clients: any[] = [];
  let url: string;

  before(async function () {
    requireJava(this);
    const cluster = await clusterOf();
    url = cluster.url;
    clients.push(await clientInstance(cluster), await clientInstance(cluster));
  });

  after(() => Promise.all(clients.map((client) => client.shutdown())));

  conformanceSuite({
    ...common,
    name: `an ICache of Hazelcast ${version}`,
    openManager: () => provider().getCacheManager(uniqueName(), on(clients[0])),
    openPeer: (manager) =>
      provider().getCacheManager(uniqueName(), { ...on(clients[1]), 'jcache.prefix': `/hz/${manager.getURI()}/` }),
    provider: () => ({
      provider: provider(),
      uris: ['first', 'second'],
      properties: on(clients[0]),
      storesByReference: false,
    }),
  });

  const openManager = () => createCacheManager({ url, ...PATIENT });
  conformanceSuite({ ...common, name: `an IMap of Hazelcast ${version}`, openManager, openPeer: openManager });
}

describe('a client of two stock members', () => onBothStructures('5.7.0', sharedCluster));

describe('a client of an older member', () => {
  let cluster: any;
  const start = async () => (cluster = await startCluster({ version: '5.5.0' }));
  onBothStructures('5.5.0', start, /^(OPS-(1|8|11|13|14|18|25|30|34|35)|ATM-2|EXP-[1-6]|ITR-1|LSN-[13]|MGR-[26]) /);
  after(() => cluster?.stop());
});
