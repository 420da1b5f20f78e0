import assert from 'node:assert/strict';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { median } from './median.js';
import { KEYS, loads, MANY_KEYS, MAX_ENTRIES, type User } from './workload.js';

export type Call = (id: number) => User | Promise<User>;

const BATCH_MS = 10;
const BATCHES = 40;
const CALLERS = 64;
const REMOTE_MS = 1500;

async function fill(call: Call, keys: number): Promise<void> {
  for (let id = 0; id < keys; id++) await call(id);
}

/** Nanoseconds per call in the median batch after a warm-up, so that a preempted batch does not count. */
async function timeCalls(call: Call, first: number, step: number, wrapAt: number): Promise<[number, number]> {
  let position = first;
  const callInTurn = (count: number): void => {
    let id = position;
    while (count-- > 0) {
      if ((id += step) >= wrapAt) id -= wrapAt;
      if ((call(id) as User).id !== id) throw new Error(`A wrong value for ${id}`);
    }
    position = id;
  };
  const awaitInTurn = async (count: number): Promise<void> => {
    let id = position;
    while (count-- > 0) {
      if ((id += step) >= wrapAt) id -= wrapAt;
      if ((await call(id)).id !== id) throw new Error(`A wrong value for ${id}`);
    }
    position = id;
  };

  const probe = call(first);
  const batch = probe instanceof Promise ? awaitInTurn : callInTurn;
  await probe;
  const times: number[] = [];
  let calls = 1;
  for (let count = 100; times.length < 2 * BATCHES; await nextTurn()) {
    const start = performance.now();
    await batch(count);
    const perCall = (performance.now() - start) / count;
    times.push(perCall * 1e6);
    calls += count;
    count = Math.ceil(BATCH_MS / perCall);
  }
  return [median(times.slice(BATCHES)), calls];
}

/** Nanoseconds per hit, over `keys` keys in a scattered order. A promise is awaited before the next call. */
export async function timeHits(call: Call, keys = KEYS): Promise<number> {
  await fill(call, keys);
  // Ending in 7, the step shares no factor with the round numbers of keys, so it visits them all.
  const step = Math.floor(keys * 0.0618) * 10 + 7;
  const [nanoseconds] = await timeCalls(call, 0, step, keys);
  assert.equal(loads.count, keys, 'Some calls were not hits');
  return nanoseconds;
}

/** Nanoseconds per call with a new key, on a full cache. */
export async function timeMisses(call: Call): Promise<number> {
  await fill(call, MAX_ENTRIES);
  const [nanoseconds, calls] = await timeCalls(call, MAX_ENTRIES, 1, 2 ** 30);
  assert.equal(loads.count, MAX_ENTRIES + calls, 'Some calls were not misses');
  return nanoseconds;
}

/** Hits a second among concurrent callers. `serverHits` is the server's count, to prove that they reached it. */
export async function countHits(call: Call, serverHits?: () => Promise<number>): Promise<number> {
  const run = async (): Promise<number> => {
    let calls = 0;
    let running = true;
    setTimeout(() => (running = false), REMOTE_MS);
    const caller = async (): Promise<void> => {
      while (running) {
        const id = calls++ % KEYS;
        if ((await call(id)).id !== id) throw new Error(`A wrong value for ${id}`);
      }
    };
    await Promise.all(Array.from({ length: CALLERS }, caller));
    return calls;
  };
  await fill(call, KEYS);
  const warmUpCalls = await run();
  const start = performance.now();
  const calls = await run();
  const seconds = (performance.now() - start) / 1000;
  assert.equal(loads.count, KEYS, 'Some calls were not hits');
  if (serverHits) assert.ok((await serverHits()) >= warmUpCalls + calls, 'Some calls did not reach the server');
  return calls / seconds;
}

async function bytesInUse(): Promise<number> {
  // Array buffers are freed a turn after the collection that finds them.
  for (let pass = 0; pass < 3; pass++) await nextTurn(globalThis.gc!());
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

/** Bytes of heap and array buffers per entry. Keys are integers and `load` gives one value, so it is all overhead. */
export async function weighEntries(cached: (load: () => object) => Promise<(id: number) => unknown>): Promise<number> {
  const value = {};
  const before = await bytesInUse();
  const call = await cached(() => (loads.count++, value));
  for (let id = 0; id < MANY_KEYS; id++) call(id);
  const after = await bytesInUse();
  for (let id = 0; id < MANY_KEYS; id++) call(id);
  assert.equal(loads.count, MANY_KEYS, 'Some entries were not kept');
  return (after - before) / MANY_KEYS;
}
