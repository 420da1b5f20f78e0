import {
  ACCESS,
  Cache,
  CompleteConfiguration,
  IllegalArgumentError,
  MISS,
  checkDuration,
  checkOptions,
  checkPositiveDuration,
  checkTags,
  invalidOption,
  isThenable,
  requireList,
  requirePresent,
  run,
  toListenerConfiguration,
  toMillis,
  typeError,
  unwrapAs,
  wait,
  type Awaitable,
  type CacheIterator,
  type CacheManager,
  type CacheOptions,
  type CacheStatistics,
  type ClassOf,
  type EntryProcessor,
  type EntryProcessorResult,
  type KeyId,
  type ListenerInput,
  type LoadOptions,
  type MutableEntry,
  type OptionCheck,
  type Steps,
} from '@jcache/cache-api';
import type { StoredEntry, Unsubscribe } from '../stores/store.js';
import { sameValue } from '../values/equality.js';
import { DecoratorAccess } from './access.js';
import { clear, putAll, removeAll, removeEverything } from './bulk-changes.js';
import { KEEP, REMOVE, TOUCH, put, remove, update, type Decision, type Outcome } from './changes.js';
import { closeCache } from './closing.js';
import { CacheContext, type CacheParts } from './context.js';
import { EntryIterator } from './iterator.js';
import { apiJob, loadMany, readThrough } from './loads/read-through.js';
import { runLoad } from './loads/run-load.js';
import { invoke, processorFailure } from './processing.js';
import { observed, readEntries, readValue, valueOf } from './reads.js';

const INVOKE_BATCH = 64;

const LOAD_CHECKS: Record<keyof LoadOptions, OptionCheck> = {
  timeToLive: (value, name) => typeof value === 'function' || checkDuration(value, name),
  tags: checkTags,
  timeout: checkPositiveDuration,
};

/** Other libraries take a lifetime after the value. Passed over, it would leave the entry in place for too long. */
function refuseLifetime(extra: unknown): void {
  if (extra === undefined) return;
  throw new IllegalArgumentError("A put takes only a key and a value. Give the lifetime as the cache's timeToLive.");
}

/** JSR-107's cache over any store: it checks arguments, and maps each method to the reads and changes beside it. */
export class StoreCache<K = unknown, V = unknown> extends Cache<K, V> {
  readonly context: CacheContext;
  readonly [ACCESS]: DecoratorAccess;
  private options: CacheOptions;
  private stopCountingEvictions: Unsubscribe | undefined;
  private closing: Promise<void> | undefined;

  constructor(
    private readonly manager: CacheManager,
    parts: CacheParts,
    private readonly onClose: () => void,
  ) {
    super();
    this.options = parts.configuration.toOptions();
    this.context = new CacheContext(this as Cache, parts);
    this[ACCESS] = new DecoratorAccess(this.context);
    for (const listener of parts.configuration.getCacheEntryListenerConfigurations()) this.context.events.add(listener);
    this.setStatisticsEnabled(parts.configuration.isStatisticsEnabled());
  }

  async get(key: K): Promise<V | undefined> {
    const id = this.idOf(key);
    let value = this.context.peek(id);
    if (value === MISS) value = readValue(this.context, id);
    if (isThenable(value)) value = await value;
    if (value !== MISS) return value as V;
    return this.context.readsThrough ? (((await readThrough(this.context, id)) as V) ?? undefined) : undefined;
  }

  async getAll(keys: Iterable<K>): Promise<Map<K, V>> {
    const { context } = this;
    const wanted = this.idsOf(keys);
    const start = context.statistics.start();
    const entries = await readEntries(context, [...wanted.keys()]);
    const values = new Map(entries.map((entry) => [entry.id, valueOf(context, entry)]));
    context.statistics.recordGets(values.size, wanted.size - values.size, start);
    const missing = context.readsThrough ? [...wanted.keys()].filter((id) => !values.has(id)) : [];
    (await loadMany(context, missing, 'share')).forEach((value, at) => value == null || values.set(missing[at], value));
    return new Map([...wanted].flatMap(([id, key]) => (values.has(id) ? [[key, values.get(id) as V] as const] : [])));
  }

  async getOrLoad<R extends V | null | undefined = V>(
    key: K,
    load: (key: K) => Awaitable<R>,
    options?: LoadOptions<V>,
  ): Promise<V | R> {
    const id = this.idOf(key);
    if (typeof requirePresent(load, 'The load function') !== 'function')
      throw invalidOption('load', load, 'a function');
    if (options !== undefined) checkOptions(options, LOAD_CHECKS, 'getOrLoad');
    let value = this.context.peek(id);
    if (value === MISS) value = readValue(this.context, id);
    if (isThenable(value)) value = await value;
    if (value !== MISS) return value as V;

    const { timeToLive, tags, timeout } = options ?? {};
    const millis = (time: unknown, name: string): number | undefined =>
      time === undefined ? time : toMillis(time, name);
    const job = {
      run: () => load(key),
      mode: 'share',
      label: 'getOrLoad',
      timeout: millis(timeout, 'timeout'),
    } as const;
    return runLoad(
      apiJob(this.context, id, job, tags && [...tags], (loaded) => ({
        timeToLive: millis(typeof timeToLive === 'function' ? timeToLive(loaded as V) : timeToLive, 'timeToLive'),
      })),
    ) as R;
  }

  async containsKey(key: K): Promise<boolean> {
    const id = this.idOf(key);
    return observed(this.context, this.context.store.has(id));
  }

  async loadAll(keys: Iterable<K>, replaceExistingValues = false): Promise<void> {
    const { context } = this;
    const ids = this.idsOf(keys);
    if (context.loader === undefined) return;
    if (!replaceExistingValues) {
      const present = observed(context, context.store.getAll([...ids.keys()]));
      for (const { id } of isThenable(present) ? await present : present) ids.delete(id);
    }
    await loadMany(context, [...ids.keys()], replaceExistingValues ? 'alone' : 'share');
  }

  async put(key: K, value: V, extra?: never): Promise<void> {
    refuseLifetime(extra);
    await run(put(this.context, this.idOf(key), this.admit(value), false));
  }

  async getAndPut(key: K, value: V, extra?: never): Promise<V | undefined> {
    refuseLifetime(extra);
    const { previous } = await run(put(this.context, this.idOf(key), this.admit(value), true));
    return valueOf(this.context, previous) as V | undefined;
  }

  async putAll(entries: Iterable<readonly [K, V]>): Promise<void> {
    const values = this.listOf(entries, 'The entries').map((pair) => {
      if (!Array.isArray(pair)) throw typeError('JCACHE_WRONG_TYPE', 'Each entry must be a [key, value] pair.');
      return [this.context.idOf(pair[0]), this.admit(pair[1])] as const;
    });
    await run(putAll(this.context, new Map(values)));
  }

  async putIfAbsent(key: K, value: V, extra?: never): Promise<boolean> {
    refuseLifetime(extra);
    const id = this.idOf(key);
    const write: Decision = { action: 'write', value: this.admit(value) };
    return (await this.update(id, (current) => (current ? KEEP : write))).changed;
  }

  async replace(key: K, ...values: [V] | [V, V]): Promise<boolean> {
    const id = this.idOf(key);
    const write: Decision = { action: 'write', value: this.admit(values.at(-1)) };
    const decide = values.length > 1 ? this.ifEqual(values[0], write) : (current: unknown) => (current ? write : KEEP);
    return (await this.update(id, decide)).changed;
  }

  async getAndReplace(key: K, value: V): Promise<V | undefined> {
    const id = this.idOf(key);
    const write: Decision = { action: 'write', value: this.admit(value) };
    const { previous } = await this.update(id, (current) => (current ? write : KEEP));
    return valueOf(this.context, previous) as V | undefined;
  }

  async remove(key: K, ...oldValue: [] | [V]): Promise<boolean> {
    const id = this.idOf(key);
    if (oldValue.length === 0) return (await run(remove(this.context, id, false))).existed;
    return (await this.update(id, this.ifEqual(oldValue[0], REMOVE))).changed;
  }

  async getAndRemove(key: K): Promise<V | undefined> {
    const { previous } = await run(remove(this.context, this.idOf(key), true));
    return valueOf(this.context, previous) as V | undefined;
  }

  async removeAll(...keys: [] | [Iterable<K>]): Promise<void> {
    const { context } = this;
    context.requireOpen();
    await run(keys.length === 0 ? removeEverything(context) : removeAll(context, [...this.idsOf(keys[0]).keys()]));
  }

  async clear(): Promise<void> {
    this.context.requireOpen();
    await run(clear(this.context));
  }

  async invoke<R, A extends unknown[]>(key: K, processor: EntryProcessor<K, V, R, A>, ...args: A): Promise<R> {
    return run(invoke(this.context, this.idOf(key), bindProcessor(processor, args))) as R;
  }

  async invokeAll<R, A extends unknown[]>(
    keys: Iterable<K>,
    processor: EntryProcessor<K, V, R, A>,
    ...args: A
  ): Promise<Map<K, EntryProcessorResult<R>>> {
    const { context } = this;
    const pending = [...this.idsOf(keys)];
    const process = bindProcessor(processor, args);
    const results = new Map<K, EntryProcessorResult<R>>();
    const invokeOne = async ([id, key]: [KeyId, K]): Promise<void> => {
      try {
        const result = (await run(invoke(context, id, process))) as R;
        if (result != null) results.set(key, { get: () => result });
      } catch (error) {
        const failure = processorFailure(context, error);
        results.set(key, {
          get() {
            throw failure;
          },
        });
      }
    };
    for (let at = 0; at < pending.length; at += INVOKE_BATCH) {
      await Promise.all(pending.slice(at, at + INVOKE_BATCH).map(invokeOne));
    }
    return results;
  }

  async registerCacheEntryListener(listener: ListenerInput<K, V>): Promise<void> {
    const { context } = this;
    context.requireOpen();
    const configuration = toListenerConfiguration(listener as ListenerInput);
    context.events.add(configuration);
    try {
      await context.events.subscribe();
    } catch (error) {
      await context.events.remove(configuration);
      throw context.failed(error);
    }
  }

  async deregisterCacheEntryListener(listener: ListenerInput<K, V>): Promise<void> {
    this.context.requireOpen();
    await this.context.events.remove(toListenerConfiguration(listener as ListenerInput));
  }

  iterator(): CacheIterator<K, V> {
    this.context.requireOpen();
    return new EntryIterator(this.context) as CacheIterator<K, V>;
  }

  async size(): Promise<number> {
    this.context.requireOpen();
    return observed(this.context, this.context.store.size());
  }

  getName(): string {
    return this.context.name;
  }

  getCacheManager(): CacheManager {
    return this.manager;
  }

  getConfiguration(): CompleteConfiguration<K, V> {
    const options = { ...this.options, listeners: this.context.events.configurations };
    return Object.freeze(new CompleteConfiguration(options)) as CompleteConfiguration<K, V>;
  }

  getStatistics(): CacheStatistics {
    return this.context.statistics;
  }

  setStatisticsEnabled(enabled: boolean): void {
    const { memory, statistics } = this.context;
    this.options.statistics = statistics.enabled = enabled;
    void this.stopCountingEvictions?.();
    this.stopCountingEvictions = enabled
      ? memory?.subscribe(({ type }) => type === 'EVICTED' && statistics.record('evictions'))
      : undefined;
  }

  setManagementEnabled(enabled: boolean): void {
    this.options.management = enabled;
  }

  unwrap<T>(type: ClassOf<T>): T {
    return unwrapAs([this], type, `Cache '${this.context.name}'`);
  }

  isClosed(): boolean {
    return !this.context.open;
  }

  close(): Promise<void> {
    if (this.closing !== undefined) return this.closing.catch(() => undefined);
    void this.stopCountingEvictions?.();
    this.onClose();
    return (this.closing = closeCache(this.context));
  }

  private idOf(key: K): KeyId {
    this.context.requireOpen();
    return this.context.idOf(key);
  }

  private idsOf(keys: Iterable<K>): Map<KeyId, K> {
    return new Map(this.listOf(keys, 'The keys').map((key) => [this.context.idOf(key), key]));
  }

  private listOf<T>(items: Iterable<T>, what: string): T[] {
    this.context.requireOpen();
    return requireList(items, what);
  }

  private admit(value: unknown): unknown {
    return this.context.admit(requirePresent(value, 'A value'));
  }

  private update(id: KeyId, decide: (current: StoredEntry | undefined) => Decision): Awaitable<Outcome> {
    return run(update(this.context, id, (current): Steps<Decision> => wait(decide(current))));
  }

  private ifEqual(oldValue: V, then: Decision): (current: StoredEntry | undefined) => Decision {
    const expected = this.context.copyForSharing(requirePresent(oldValue, 'The expected value'));
    return (current) => (current === undefined ? KEEP : sameValue(current.value, expected) ? then : TOUCH);
  }
}

function bindProcessor<K, V, A extends unknown[]>(
  processor: EntryProcessor<K, V, unknown, A>,
  args: A,
): (entry: MutableEntry) => unknown {
  requirePresent(processor, 'The entry processor');
  const process = typeof processor === 'function' ? processor : processor.process?.bind(processor);
  if (process === undefined) throw invalidOption('An entry processor', processor, 'a function, or have process(entry)');
  return (entry) => process(entry as MutableEntry<K, V>, ...args);
}
