import type { Cache } from '@jcache/cache-api';

/** What an operation does to the key `k`, and to `l` too if it is a bulk one. A column left out means nothing. */
export interface Row extends Effects {
  id: number;
  title: string;
  /** A present key holds `old`. The loader has `loaded` for every key, unless it is unloadable. */
  given: 'present' | 'absent' | 'unloadable';
  act(cache: Cache<any, any>, prepared: any): Promise<unknown>;
}

interface Effects {
  bulk?: boolean;
  /** Runs before the calls are counted. */
  prepare?(cache: Cache<any, any>): Promise<unknown>;
  result?: unknown;
  expiry?: 'creation' | 'access' | 'update';
  loader?: 'load' | 'loadAll' | 'either';
  writer?: 'write' | 'writeAll' | 'delete' | 'deleteAll';
  event?: 'created' | 'updated' | 'removed';
  counts?: string;
  /** The value afterwards, if it changes. */
  leaves?: string;
}

const BOTH = ['k', 'l'];
const both = (value: string) => new Map(BOTH.map((key) => [key, value]));

const read: Effects = { expiry: 'access', counts: 'hit' };
const loaded: Effects = { expiry: 'creation', event: 'created', leaves: 'loaded' };
const created: Effects = { expiry: 'creation', writer: 'write', event: 'created', leaves: 'new' };
const updated: Effects = { expiry: 'update', writer: 'write', event: 'updated', leaves: 'new' };
const removed: Effects = { writer: 'delete', event: 'removed', leaves: undefined };
const miss: Effects = { counts: 'miss' };

const invoking =
  (...steps: ('exists' | 'getValue' | 'setValue' | 'remove')[]): Row['act'] =>
  (cache) =>
    cache.invoke('k', async (entry) => {
      const answers: unknown[] = [];
      for (const step of steps) answers.push(await (step === 'setValue' ? entry.setValue('new') : entry[step]()));
      return `got ${answers.filter((answer) => answer !== undefined).join()}`.trim();
    });

async function firstEntry(cache: Cache<any, any>) {
  const { value: entry } = await cache.iterator().next();
  return [entry.key, entry.value, entry.getKey(), entry.getValue()];
}

async function startedIterator(cache: Cache<any, any>) {
  const iterator = cache.iterator();
  await iterator.next();
  return iterator;
}

// prettier-ignore
const TABLE: [number, string, Row['given'], Row['act'], Effects][] = [
  [1, 'get', 'present', (c) => c.get('k'), { ...read, result: 'old' }],
  [2, 'get', 'absent', (c) => c.get('k'), { ...loaded, ...miss, result: 'loaded', loader: 'load' }],
  [3, 'get', 'unloadable', (c) => c.get('k'), { ...miss, loader: 'load' }],
  [4, 'getAll', 'present', (c) => c.getAll(BOTH), { ...read, bulk: true, result: both('old') }],
  [5, 'getAll', 'absent', (c) => c.getAll(BOTH), { ...loaded, ...miss, bulk: true, result: both('loaded'), loader: 'either' }],
  [6, 'getAll', 'unloadable', (c) => c.getAll(BOTH), { ...miss, bulk: true, result: new Map(), loader: 'either' }],
  [7, 'containsKey', 'present', (c) => c.containsKey('k'), { result: true }],
  [7, 'containsKey', 'absent', (c) => c.containsKey('k'), { result: false }],
  [8, 'put', 'absent', (c) => c.put('k', 'new'), { ...created, counts: 'put' }],
  [9, 'put', 'present', (c) => c.put('k', 'new'), { ...updated, counts: 'put' }],
  [9, 'put of an equal value', 'present', (c) => c.put('k', 'new'), { ...updated, counts: 'put', prepare: (c) => c.put('k', 'new') }],
  [10, 'getAndPut', 'absent', (c) => c.getAndPut('k', 'new'), { ...created, counts: 'miss put' }],
  [11, 'getAndPut', 'present', (c) => c.getAndPut('k', 'new'), { ...updated, result: 'old', counts: 'hit put' }],
  [12, 'putAll', 'absent', (c) => c.putAll(both('new')), { ...created, bulk: true, writer: 'writeAll', counts: 'put' }],
  [13, 'putAll', 'present', (c) => c.putAll(both('new')), { ...updated, bulk: true, writer: 'writeAll', counts: 'put' }],
  [14, 'putIfAbsent', 'absent', (c) => c.putIfAbsent('k', 'new'), { ...created, result: true, counts: 'miss put' }],
  [15, 'putIfAbsent', 'present', (c) => c.putIfAbsent('k', 'new'), { result: false, counts: 'hit' }],
  [16, 'remove(k)', 'present', (c) => c.remove('k'), { ...removed, result: true, counts: 'removal' }],
  [17, 'remove(k)', 'absent', (c) => c.remove('k'), { result: false, writer: 'delete' }],
  [18, 'remove(k, equal)', 'present', (c) => c.remove('k', 'old'), { ...removed, result: true, counts: 'hit removal' }],
  [19, 'remove(k, different)', 'present', (c) => c.remove('k', 'other'), { ...read, result: false }],
  [20, 'remove(k, v)', 'absent', (c) => c.remove('k', 'old'), { ...miss, result: false }],
  [21, 'getAndRemove', 'present', (c) => c.getAndRemove('k'), { ...removed, result: 'old', counts: 'hit removal' }],
  [22, 'getAndRemove', 'absent', (c) => c.getAndRemove('k'), { ...miss, writer: 'delete' }],
  [23, 'replace(k, v)', 'present', (c) => c.replace('k', 'new'), { ...updated, result: true, counts: 'hit put' }],
  [24, 'replace(k, v)', 'absent', (c) => c.replace('k', 'new'), { ...miss, result: false }],
  [25, 'replace(k, equal, v)', 'present', (c) => c.replace('k', 'old', 'new'), { ...updated, result: true, counts: 'hit put' }],
  [26, 'replace(k, different, v)', 'present', (c) => c.replace('k', 'other', 'new'), { ...read, result: false }],
  [27, 'replace(k, old, v)', 'absent', (c) => c.replace('k', 'old', 'new'), { ...miss, result: false }],
  [28, 'getAndReplace', 'present', (c) => c.getAndReplace('k', 'new'), { ...updated, result: 'old', counts: 'hit put' }],
  [29, 'getAndReplace', 'absent', (c) => c.getAndReplace('k', 'new'), miss],
  [30, 'removeAll(keys)', 'present', (c) => c.removeAll(BOTH), { ...removed, bulk: true, writer: 'deleteAll', counts: 'removal' }],
  [31, 'removeAll(keys)', 'absent', (c) => c.removeAll(BOTH), { bulk: true, writer: 'deleteAll' }],
  [32, 'removeAll()', 'present', (c) => c.removeAll(), { ...removed, bulk: true, writer: 'deleteAll', counts: 'removal' }],
  [33, 'removeAll()', 'absent', (c) => c.removeAll(), { bulk: true }],
  [34, 'clear', 'present', (c) => c.clear(), { bulk: true, leaves: undefined }],
  [35, "the iterator's next", 'present', firstEntry, { ...read, result: ['k', 'old', 'k', 'old'] }],
  [36, "the iterator's remove", 'present', (_, iterator) => iterator.remove(), { ...removed, counts: 'removal', prepare: startedIterator }],
  [37, 'loadAll', 'absent', (c) => c.loadAll(BOTH, false), { ...loaded, bulk: true, loader: 'loadAll' }],
  [37, 'loadAll, replacing', 'absent', (c) => c.loadAll(BOTH, true), { ...loaded, bulk: true, loader: 'loadAll' }],
  [38, 'loadAll, replacing', 'present', (c) => c.loadAll(BOTH, true), { bulk: true, expiry: 'update', loader: 'loadAll', event: 'updated', leaves: 'loaded' }],
  [39, 'loadAll', 'present', (c) => c.loadAll(BOTH, false), { bulk: true }],
  [40, 'invoke, untouched', 'present', invoking(), { result: 'got', counts: 'hit' }],
  [40, 'invoke, untouched', 'absent', invoking(), { ...miss, result: 'got' }],
  [40, 'invoke exists', 'present', invoking('exists'), { result: 'got true', counts: 'hit' }],
  [40, 'invoke exists', 'absent', invoking('exists'), { ...miss, result: 'got false' }],
  [41, 'invoke getValue', 'present', invoking('getValue'), { ...read, result: 'got old' }],
  [42, 'invoke getValue', 'absent', invoking('getValue'), { ...loaded, ...miss, result: 'got loaded', loader: 'load' }],
  [43, 'invoke getValue', 'unloadable', invoking('getValue'), { ...miss, result: 'got', loader: 'load' }],
  [44, 'invoke setValue', 'absent', invoking('setValue'), { ...created, result: 'got', counts: 'miss put' }],
  [45, 'invoke setValue', 'present', invoking('setValue'), { ...updated, result: 'got', counts: 'hit put' }],
  [46, 'invoke remove', 'present', invoking('remove'), { ...removed, result: 'got', counts: 'hit removal' }],
  [47, 'invoke remove', 'absent', invoking('remove'), { ...miss, result: 'got', writer: 'delete' }],
  [48, 'invoke setValue then remove', 'absent', invoking('setValue', 'remove'), { ...miss, result: 'got' }],
  [49, 'invoke remove then setValue', 'present', invoking('remove', 'setValue'), { ...updated, result: 'got', counts: 'hit put' }],
  [50, 'invoke setValue then remove', 'present', invoking('setValue', 'remove'), { ...removed, result: 'got', counts: 'hit removal' }],
];

export const OPERATION_ROWS: Row[] = TABLE.map(([id, title, given, act, effects]) => ({
  id,
  title,
  given,
  act,
  ...effects,
}));
