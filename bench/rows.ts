// The targets, and the samples by which each is judged.
import { ASYNC_PEERS, SYNC_PEERS } from './samples/peer-calls.js';
import type { Engine } from './servers.js';

export interface Outcome {
  measured: string;
  met: boolean;
}

export interface Row {
  /** What `--only` matches. */
  id: string;
  measure: string;
  target: string;
  samples: string[];
  /** Is given the samples' medians, in their order. */
  judge(medians: number[]): Outcome;
}

export const peerSamples = (peers: object): string[] => Object.keys(peers).map((name) => `peer/${name}`);
export const nameOf = (sample: string): string => sample.slice(sample.indexOf('/') + 1);
export const needsPeers = (sample: string): boolean => /^peer\/|bentocache|cache-manager/.test(sample);
export const engineOf = (sample: string): Engine | undefined => /redis|hazelcast/.exec(sample)?.[0] as Engine;

const figure = (value: number): string => value.toLocaleString('en', { maximumFractionDigits: value < 100 ? 1 : 0 });
const times = (ratio: number): string => `${ratio.toFixed(2)} ×`;

type Comparison = Pick<Row, 'target' | 'samples' | 'judge'>;

function comparison(samples: string[], target: string, unit: string, holds: (ratio: number) => boolean): Comparison {
  return {
    target,
    samples,
    judge: ([ours, base]) => ({
      measured: `${times(ours / base)} (${figure(ours)} / ${figure(base)} ${unit})`,
      met: holds(ours / base),
    }),
  };
}

function atMost(limit: number, what: string, ours: string, base: string, unit = 'ns'): Comparison {
  return comparison([ours, base], `≤ ${limit} × ${what}`, unit, (ratio) => ratio <= limit);
}

function atLeast(limit: number, what: string, ours: string, base: string): Comparison {
  return comparison([ours, base], `≥ ${limit} × ${what}`, 'a second', (ratio) => ratio >= limit);
}

const overFloor = (limit: number, name: string): Comparison =>
  atMost(limit, 'the floor', `jcache/${name}`, `floor/${name}`);

function aheadOf(ours: string, peers: string[], best: typeof Math.min, unit: string): Comparison {
  return {
    target: 'ahead of every peer',
    samples: [ours, ...peers],
    judge([value, ...others]) {
      const rival = best(...others);
      const name = nameOf(peers[others.indexOf(rival)]);
      return {
        measured: `${times(value / rival)} ${name} (${figure(rival)} ${unit})`,
        met: value !== rival && best(value, rival) === value,
      };
    },
  };
}

function growth(kind: string): Comparison {
  return {
    target: 'grows no more than the floor',
    samples: [`jcache/${kind} large`, `jcache/${kind}`, `floor/${kind} large`, `floor/${kind}`],
    judge: ([large, small, floorLarge, floorSmall]) => ({
      measured: `${times(large / small)} to ${figure(large)} ns (floor: ${times(floorLarge / floorSmall)} to ${figure(floorLarge)})`,
      met: large / small <= floorLarge / floorSmall,
    }),
  };
}

const row = (id: string, measure: string, compared: Comparison): Row => ({ id, measure, ...compared });

const asyncAndSync = (id: string, measure: string, compare: (kind: string) => Comparison): Row[] =>
  ['async', 'sync'].map((kind) => row(`${id}-${kind}`, `${measure}, ${kind}`, compare(kind)));

const REDIS_PEERS = ['redis/bentocache', 'redis/bentocache, pipelining', 'redis/cache-manager'];

/** Taken for the chart alone. */
export const CHART_SAMPLES = ['async', 'sync']
  .flatMap((kind) => [`jcache/${kind}`, `floor/${kind}`])
  .concat(peerSamples({ ...ASYNC_PEERS, ...SYNC_PEERS }));

export const ROWS: Row[] = [
  row('hit-async', 'hit, one argument, async', overFloor(1, 'async')),
  row('peers', 'the same, beside the peers', aheadOf('jcache/async', peerSamples(ASYNC_PEERS), Math.min, 'ns')),
  row('hit-sync', 'hit, one argument, sync', overFloor(1.3, 'sync')),
  ...asyncAndSync('expressions', "key '#user.id' and a condition", (kind) =>
    atMost(1.3, 'the plain hit', `jcache/${kind} expressions`, `jcache/${kind}`),
  ),
  ...asyncAndSync('arguments', 'two arguments', (kind) => overFloor(1.5, `${kind} two arguments`)),
  ...asyncAndSync('object', 'one object argument', (kind) => overFloor(1.5, `${kind} object`)),
  ...asyncAndSync('methods', '20 methods in turn', (kind) =>
    atMost(1.5, 'the floor', `many/jcache ${kind}`, `many/floor ${kind}`),
  ),
  ...asyncAndSync('miss', 'a miss that evicts', (kind) => overFloor(2.5, `${kind} miss`)),
  row('by-value', 'by-value get', atMost(0.25, 'structuredClone', 'jcache/by value', 'floor/structuredClone')),
  row('memory', 'memory per entry at 1,000,000', atMost(1.5, 'lru-cache', 'jcache/memory', 'floor/memory', 'bytes')),
  ...asyncAndSync('growth', 'hit at 1,000,000 against 1,000', growth),
  row('redis', 'Redis hits, 64 callers', atLeast(0.85, '@redis/client', 'redis/jcache', 'redis/raw')),
  row('redis-peers', 'the same, beside the peers', aheadOf('redis/jcache', REDIS_PEERS, Math.max, 'a second')),
  row('hazelcast', 'Hazelcast hits, 64 callers', atLeast(0.9, 'IMap.get', 'hazelcast/jcache', 'hazelcast/raw')),
  row('near-redis', 'near-cache hit, Redis', atMost(1.5, 'in process', 'jcache/near redis', 'jcache/async')),
  row(
    'near-hazelcast',
    'near-cache hit, Hazelcast',
    atMost(1.5, 'in process', 'jcache/near hazelcast', 'jcache/async'),
  ),
  row('startup', 'import and a first hit', atMost(1.5, 'bentocache', 'startup/jcache', 'startup/bentocache', 'ms')),
  row('startup-drivers', 'drivers and parsers loaded by then', {
    target: 'none',
    samples: ['startup/drivers and parsers'],
    judge: ([count]) => ({ measured: `${count}`, met: count === 0 }),
  }),
];
