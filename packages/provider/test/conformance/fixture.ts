import type { Cache, CacheManager } from '@jcache/cache-api';
import { expect } from 'chai';
import { failureOf } from '../../../../test/support/async.js';
import type { EngineUnderTest } from './engine.js';
import { sectionOf, uniqueName } from './rules.js';

export const section = sectionOf<Fixture>;

/** The managers that the tests of one engine share. */
export class SharedManagers {
  private first?: Promise<CacheManager>;
  private second?: Promise<CacheManager>;

  constructor(readonly engine: EngineUnderTest) {}

  manager() {
    return (this.first ??= Promise.resolve(this.engine.openManager()));
  }

  peer() {
    return (this.second ??= this.manager().then((manager) => this.engine.openPeer?.(manager) ?? manager));
  }

  /** The next test opens new ones. */
  async close() {
    const managers = [this.second, this.first];
    this.first = this.second = undefined;
    for (const manager of managers) await (await manager)?.close();
  }
}

/** What one test works with. All that it hands out is released after the test. */
export class Fixture {
  private readonly cleanups: (() => unknown)[] = [];

  constructor(
    readonly shared: SharedManagers,
    readonly manager: CacheManager,
  ) {}

  get engine() {
    return this.shared.engine;
  }

  /** An unused cache name. */
  name() {
    const name = uniqueName();
    this.defer(() => this.manager.isClosed() || this.manager.destroyCache(name));
    return name;
  }

  cache(configuration: any = {}): Promise<Cache<any, any>> {
    return this.manager.createCache(this.name(), configuration);
  }

  /** A new cache that holds the given entries. */
  async filled(entries: Record<string, unknown>, configuration: any = {}) {
    const cache = await this.cache(configuration);
    for (const [key, value] of Object.entries(entries)) await cache.put(key, value);
    return cache;
  }

  /** The same cache through a second manager. */
  async twinOf(cache: Cache<any, any>, configuration: any = {}): Promise<Cache<any, any>> {
    const twin = await (await this.shared.peer()).getOrCreateCache(cache.getName(), configuration);
    this.defer(() => twin.close());
    return twin;
  }

  /** A manager that the test may close. */
  async ownManager() {
    const manager = await this.engine.openManager();
    this.defer(() => manager.close());
    return manager;
  }

  defer(cleanup: () => unknown) {
    this.cleanups.unshift(cleanup);
  }

  async dispose() {
    for (const cleanup of this.cleanups) await cleanup();
  }
}

/** Asserts a failure of that class, and gives it. A promise must reject; a function may also throw. */
export async function fails(action: Promise<unknown> | (() => unknown), type: any, message?: string) {
  const error = await failureOf(action).catch(() => expect.fail(`${message ?? 'The call'} did not fail`));
  expect(error, message).to.be.instanceOf(type);
  return error;
}

/** What a cache with string keys holds. Iterating counts as access. */
export async function contentOf(cache: Cache<any, any>) {
  const content: Record<string, unknown> = {};
  for await (const { key, value } of cache) {
    expect(content, 'the keys so far').not.to.have.property(key);
    content[key] = value;
  }
  return content;
}

/** The counters that JSR-107 defines, without those that are zero. */
export function countsOf(cache: Cache<any, any>) {
  const statistics = cache.getStatistics();
  const counts = {
    hits: statistics.getCacheHits(),
    misses: statistics.getCacheMisses(),
    puts: statistics.getCachePuts(),
    removals: statistics.getCacheRemovals(),
    evictions: statistics.getCacheEvictions(),
  };
  return Object.fromEntries(Object.entries(counts).filter(([, count]) => count !== 0));
}

export const NULLISH: any[] = [null, undefined];

export const range = (length: number) => Array.from({ length }, (_, index) => index);

/** A function that throws the error. */
export const throwing = (error: unknown) => (): never => {
  throw error;
};
