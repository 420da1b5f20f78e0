import { timeHits } from './measure.js';
import { ASYNC_PEERS, SYNC_PEERS } from './peer-calls.js';
import type { Samples } from './workload.js';

export const samples: Samples = Object.fromEntries(
  Object.entries({ ...ASYNC_PEERS, ...SYNC_PEERS }).map(([name, create]) => [
    name,
    async () => timeHits(await create()),
  ]),
);
