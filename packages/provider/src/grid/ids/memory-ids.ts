import { setTimeout as sleep } from 'node:timers/promises';
import { ConfigurationException } from '@jcache/cache-api';
import type { FlakeIdGeneratorConfig } from '../../config/model/structures.js';

/** Hazelcast's layout: time, a sequence within the millisecond, and the node. A burst borrows from the time to come. */
export class MemoryIds {
  /** The least time and sequence that has not been used. */
  private next: bigint | undefined;

  constructor(private readonly config: FlakeIdGeneratorConfig) {
    if (config.nodeIdOffset >= 2 ** config.bitsNodeId) throw this.fault('its node-id-offset exceeds its bits-node-id');
  }

  async newId(): Promise<bigint> {
    const { epochStart, bitsSequence, bitsNodeId, nodeIdOffset, allowedFutureMillis } = this.config;
    const now = BigInt(Date.now() - epochStart) << BigInt(bitsSequence);
    const stamp = this.next !== undefined && this.next > now ? this.next : now;
    const id = (stamp << BigInt(bitsNodeId)) | BigInt(nodeIdOffset);
    if (BigInt.asIntN(64, id) !== id) throw this.fault('bits-sequence and bits-node-id leave too few for the time');
    this.next = stamp + 1n;
    const tooEarly = Number((stamp - now) >> BigInt(bitsSequence)) - allowedFutureMillis;
    if (tooEarly > 0) await sleep(tooEarly);
    return id;
  }

  private fault(reason: string): ConfigurationException {
    return new ConfigurationException(`The id generator '${this.config.name}' cannot make ids: ${reason}.`);
  }
}
