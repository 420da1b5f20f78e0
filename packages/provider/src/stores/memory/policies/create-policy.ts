import type { EvictionPolicy } from '@jcache/cache-api';
import { AdaptivePolicy } from './adaptive.js';
import { FifoPolicy } from './fifo.js';
import { LfuPolicy } from './lfu.js';
import { LruPolicy } from './lru.js';
import type { Policy, PolicyContext } from './policy.js';
import { RandomPolicy } from './random.js';

type PolicyName = Exclude<EvictionPolicy, 'NONE'>;

const POLICIES: Record<PolicyName, new (context: PolicyContext) => Policy> = {
  ADAPTIVE: AdaptivePolicy,
  LRU: LruPolicy,
  LFU: LfuPolicy,
  FIFO: FifoPolicy,
  RANDOM: RandomPolicy,
};

/** A policy that holds no entries yet. */
export function createPolicy(name: PolicyName, context: PolicyContext): Policy {
  return new POLICIES[name](context);
}
