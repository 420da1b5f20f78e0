import { expect } from 'chai';
import { eventually, failureOf } from '../../../../test/support/async.js';
import { sharedCluster } from '../../../../test/support/hazelcast.js';
import { recordingLogger } from '../../../../test/support/recording-logger.js';
import { ClientConfig, Config } from '../../src/config/model/index.js';
import { CLIENT, DEFAULT_START, MEMBER } from '../../src/instance/starting.js';
import { PATIENT } from '../hazelcast/support.js';
import { onBothEngines, uniqueName } from './support.js';

onBothEngines('loaders and stores that could hang', (grid) => {
  function mapWith(load: (key: string, map) => unknown, keys?: string[]) {
    const map = grid.instance.getMap<string, unknown>(uniqueName(), {
      mapStore: { load: (key) => load(key, map), loadAllKeys: () => keys },
    });
    return map;
  }
  const path = async (key, map) => (key === 'root' ? '/' : `${await map.get('root')}${key}`);

  it('may read other keys of their map, in the initial load and after it', async () => {
    for (const keys of [['child'], ['child', 'root'], undefined]) {
      const values = await mapWith(path, keys).getAll(['child', 'root']);
      expect([...values.values()]).to.eql(['/child', '/']);
    }
  });

  it("may read each other's maps", async () => {
    const maps = [1, 0].map((other) => mapWith((key) => path(key, maps[other]), ['child']));
    expect(await Promise.all(maps.map((map) => map.values()))).to.satisfy((all) =>
      all.every((values) => values.includes('/child')),
    );
  });

  it('fail for a call that would wait for themselves', async () => {
    for (const keys of [['k'], undefined]) {
      const { code, message } = await failureOf(mapWith((key, map) => map.get(key), keys).get('k'));
      expect([code, message.includes('the very key')]).to.eql(['JCACHE_LOADER_FAILED', true]);
    }
    const { message } = await failureOf(mapWith((_, map) => map.size(), ['k']).get('k'));
    expect(message).to.include('waits for the initial load');
  });

  it('are given up by a shutdown, with a warning', async () => {
    const logger = recordingLogger();
    const properties = { 'jcache.mapstore.shutdown.seconds': '0.2' };
    const { clusterName, addresses } = grid.remote
      ? await sharedCluster()
      : { clusterName: uniqueName(), addresses: [] };
    const options = { ...DEFAULT_START, ...PATIENT, logger };
    const instance = await (grid.remote
      ? CLIENT.start(uniqueName(), new ClientConfig({ clusterName, network: { addresses }, properties }), options)
      : MEMBER.start(uniqueName(), new Config({ clusterName, properties }), options));
    let asked = 0;
    const never = () => (asked++, new Promise<never>(() => {}));
    const stuck = { load: never, store: never, delete: never };
    const open = (mapStore, writeBehind?) => instance.getMap(uniqueName(), { mapStore, writeBehind });
    const failures = [
      open({ ...stuck, loadAllKeys: () => [1] }).get(1),
      open({ ...stuck, loadAllKeys: never }).get(1),
      open(stuck).set(1, 1),
    ].map((call) => failureOf(call));
    await open(stuck, { delay: '1h', retries: 0 }).set(1, 1);
    await open({ load: () => 1, close: never }).get(1);
    await eventually(() => expect(asked).to.equal(3));
    await instance.shutdown();
    for (const { message } of await Promise.all(failures)) expect(message).to.include('no answer within 0.2 s');
    expect(logger.lines.warn.filter((line) => line.startsWith('Gave up on the store'))).to.have.length(5);
  });
});
