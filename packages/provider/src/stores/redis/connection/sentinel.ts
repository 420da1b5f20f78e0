// The driver's sentinel object sends a request again when its connection drops, which would repeat a write.
// So the sentinels are only asked for the master's address.
import { ignore } from '@jcache/cache-api';
import type { RemoteOptions } from '../../engine.js';
import { formatAddress, type Address, type SentinelTarget } from '../target.js';
import { within } from './deadlines.js';
import { Life } from './life.js';
import { clientWire, connectTo, requireMaster, type Client, type Dialler } from './wire.js';

const CHECK_EVERY_MS = 250;

export function sentinelDialler(target: SentinelTarget, options: RemoteOptions): Dialler {
  const { master, nodes, access, sentinelAccess } = target;
  let turn = 0;
  let current: { life: Life; client: Promise<Client> } | undefined;

  async function askOne(parent: Life): Promise<Address> {
    if (!current || current.life.isOver) {
      const life = new Life(parent);
      current = { life, client: connectTo(nodes[turn % nodes.length], sentinelAccess, life, false) };
    }
    const { life, client } = current;
    try {
      const question = ['SENTINEL', 'GET-MASTER-ADDR-BY-NAME', master];
      const answer = client.then((sentinel) => sentinel.sendCommand<[string, string] | null>(question));
      const address = await within(options.requestTimeout, answer);
      if (address === null) throw new Error(`the sentinels know no master named '${master}'`);
      return { host: address[0], port: Number(address[1]) };
    } catch (error) {
      life.end(error);
      turn++;
      throw error;
    }
  }

  async function askAny(life: Life): Promise<Address> {
    for (let left = nodes.length - 1; ; left--) {
      try {
        return await askOne(life);
      } catch (error) {
        if (left === 0 || life.isOver) throw error;
      }
    }
  }

  /** A replaced master takes writes for some seconds more, and loses them. While no sentinel answers, it stays. */
  async function leaveWhenReplaced(address: Address, life: Life): Promise<void> {
    while (await life.pause(CHECK_EVERY_MS)) {
      const latest = await askOne(life).catch(ignore);
      if (latest && formatAddress(latest) !== formatAddress(address)) life.end(new Error('the master has changed'));
    }
  }

  return {
    description: `Redis master '${master}' of the sentinels at ${nodes.map(formatAddress).join(', ')}`,
    clustered: false,
    database: access.database ?? 0,
    async dial(life) {
      const address = await askAny(life);
      void leaveWhenReplaced(address, life);
      const client = await connectTo(address, access, life, options.holdsProcess);
      await requireMaster(client).catch((error: unknown) => {
        turn++; // This sentinel is behind.
        throw error;
      });
      return clientWire(client);
    },
  };
}
