// A client that the user passed in. It is never connected, closed or reconfigured here.
import type { RedisClusterType, RedisSentinelType } from '@redis/client';
import type { Life } from './life.js';
import { clientWire, clusterWire, type Client, type Dialler, type SendOptions, type Wire } from './wire.js';

type Borrowed = Client | RedisClusterType | RedisSentinelType;

const isCluster = (client: Borrowed): client is RedisClusterType => 'masters' in client;
const isSentinel = (client: Borrowed): client is RedisSentinelType => 'getMasterNode' in client;

function sentinelWire(sentinel: RedisSentinelType, life: Life): Wire {
  const onChange = ({ type }: { type: string }): void => {
    if (type === 'MASTER_CHANGE') life.end(new Error('the master has changed'));
  };
  sentinel.on('topology-change', onChange);
  life.onEnd(() => sentinel.off('topology-change', onChange));
  // The driver has no other way to the master's own client.
  const master = (): Promise<Client> => sentinel._execute(false, async (client) => client as unknown as Client);
  return {
    async send(_key, args, options) {
      // The driver runs this again after a lost connection, when the request may already have been carried out.
      let reply: Promise<unknown> | undefined;
      return sentinel._execute(false, (client) => (reply ??= client.sendCommand(args, options)));
    },
    masters: async () => [await master()],
    masterOf: master,
  };
}

function wireOf(client: Borrowed, life: Life): Wire {
  if (isCluster(client)) return clusterWire(client);
  return isSentinel(client) ? sentinelWire(client, life) : clientWire(client);
}

export function borrowedDialler(given: object): Dialler {
  const client = given as Borrowed;
  return {
    description: 'Redis behind the given client',
    clustered: isCluster(client),
    database: (client as Client).options?.database ?? 0,
    async dial(life) {
      while (client.isOpen && !client.isReady && (await life.pause(10)));
      if (!client.isReady) throw new Error('the client is not connected, so call its connect() first');
      const wire = wireOf(client, life);
      const forHit: SendOptions = { typeMapping: {}, timeout: 0 };
      // The signal takes a request out of the client's offline queue. It costs too much for a GET, which changes nothing.
      const forScript: SendOptions = { ...forHit, abortSignal: life.signal };
      return {
        ...wire,
        send: (key, args, options) => wire.send(key, args, options ?? (args[0] === 'GET' ? forHit : forScript)),
      };
    },
  };
}
