import {
  AccessedExpiryPolicy,
  CreatedExpiryPolicy,
  EvictionPolicy,
  ModifiedExpiryPolicy,
  TouchedExpiryPolicy,
} from '@jcache/cache-api';
import { createCacheManager } from '@jcache/provider';
import fc from 'fast-check';
import { ManualClock } from '../../../../test/support/manual-clock.js';
import { recordingLogger } from '../../../../test/support/recording-logger.js';
import type { Pause } from './operations.js';
import { ReferenceEntry, UNWRITABLE, type Settings } from './reference.js';

/** Set `JCACHE_TEST_SEED` and `JCACHE_TEST_RUNS` for a wider search. */
export const searchOf = (runs: number) => ({
  seed: Number(process.env.JCACHE_TEST_SEED ?? 107),
  numRuns: Number(process.env.JCACHE_TEST_RUNS ?? runs),
});

type Times = Omit<Settings, 'writeThrough'>;

/** Each way to ask for expiry: the cache's options, and what they mean. */
const EXPIRIES: Record<string, (a: number, b: number) => [options: object, times: Times]> = {
  eternal: () => [{}, { creation: Infinity }],
  created: (a) => [{ expiryPolicy: new CreatedExpiryPolicy(a) }, { creation: a }],
  modified: (a) => [{ expiryPolicy: new ModifiedExpiryPolicy(a) }, { creation: a, update: a }],
  accessed: (a) => [{ expiryPolicy: new AccessedExpiryPolicy(a) }, { creation: a, access: a }],
  touched: (a) => [{ expiryPolicy: new TouchedExpiryPolicy(a) }, { creation: a, access: a, update: a }],
  timeToLive: (a) => [{ timeToLive: a }, { creation: a, update: a }],
  both: (a, b) => [
    { timeToIdle: a, timeToLive: b },
    { creation: Math.min(a, b), access: a, update: a, limit: b },
  ],
  customAccess: (a, b) => custom({ creation: a, access: b }),
  customUpdate: (a, b) => custom({ creation: a, update: b }),
};

function custom(times: Times): [object, Times] {
  const expiryPolicy = {
    getExpiryForCreation: () => times.creation,
    getExpiryForAccess: () => times.access,
    getExpiryForUpdate: () => times.update,
  };
  return [{ expiryPolicy }, times];
}

const lifetimes = fc.constantFrom(3, 2, 5, 8, Infinity, 0);

export const setups = fc.record({
  expiry: fc.constantFrom(...Object.keys(EXPIRIES)),
  times: fc.tuple(lifetimes, lifetimes),
  writeThrough: fc.boolean(),
  readThrough: fc.boolean(),
  listener: fc.constantFrom('none', 'synchronous', 'asynchronous'),
  statistics: fc.boolean(),
  storeByValue: fc.boolean(),
  evictionPolicy: fc.constantFrom(...Object.values(EvictionPolicy)),
});

export type Setup = typeof setups extends fc.Arbitrary<infer T> ? T : never;

/** Equal by structure, never the same object. */
export const keyOf = (index: number) => [0, '0', { id: [0] }][index];
export const indexOf = (key: unknown) => ['number', 'string', 'object'].indexOf(typeof key);
export const KEY_COUNT = 3;

/** A cache as the setup asks, what its writer and listener were told of each key, and a model of each key. */
export async function openSubject(setup: Setup, pause: Pause, loader: (key: unknown) => unknown) {
  const [expiry, times] = EXPIRIES[setup.expiry](...setup.times);
  const { writeThrough, readThrough, statistics, storeByValue, evictionPolicy } = setup;
  const perKey = <T>(create: () => T) => Array.from({ length: KEY_COUNT }, create);
  const told = perKey(() => ({ written: [] as string[], events: [] as string[] }));

  const writer = {
    write: ({ key, value }) =>
      pause(() => {
        if (value === UNWRITABLE) throw new Error('unwritable');
        told[indexOf(key)].written.push(`write ${value}`);
      }),
    delete: (key) => pause(() => told[indexOf(key)].written.push('delete')),
  };
  const note = (events) =>
    pause(() => {
      for (const { key, eventType, value } of events)
        told[indexOf(key)].events.push(`${eventType.toLowerCase()} ${value}`);
    });
  const listener = { onCreated: note, onUpdated: note, onRemoved: note };

  const clock = new ManualClock();
  const manager = await createCacheManager({ clock, logger: recordingLogger() });
  const cache = await manager.createCache<any, any>('model', {
    ...expiry,
    ...{ statistics, storeByValue, evictionPolicy },
    ...(readThrough && { loader }),
    ...(writeThrough && { writer }),
    listeners: setup.listener === 'none' ? [] : [{ listener, synchronous: setup.listener === 'synchronous' }],
  });
  return { manager, cache, clock, told, entries: perKey(() => new ReferenceEntry({ ...times, writeThrough })) };
}
