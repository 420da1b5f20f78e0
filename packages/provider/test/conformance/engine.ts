import type { Awaitable, CacheManager, CacheOptions, CachingProvider, Properties } from '@jcache/cache-api';
import type { TestTime } from './time.js';

export { manualTime, realTime } from './time.js';

/** Which tests of a suite an engine runs. */
export interface Selection {
  /**
   * The rules that the engine cannot keep, each with its reason. A key is a rule's id, or the full name of one of its
   * tests. They are not registered, so they show as no skip. A key that matches no test is an error.
   */
  readonly exempt?: Readonly<Record<string, string>>;
  /** For a smaller run: only the tests whose name, which starts with the id, matches. */
  readonly only?: RegExp;
}

/**
 * What `conformanceSuite` needs of an engine. Its functions are first called when a test runs, so a server may be
 * started in a `before` hook of an enclosing `describe`.
 */
export interface EngineUnderTest extends Selection {
  readonly name: string;
  /** `manualTime(clock)` where the managers follow that clock, else `realTime(unit)`. */
  readonly time: TestTime;
  /** A new manager on each call. The suite closes it. Most tests share one, and use cache names of their own. */
  openManager(): Awaitable<CacheManager>;
  /**
   * Another manager on the same data as `manager`, as a second process would have. The suite closes it. Without
   * this, the tests of two managers use the one manager twice.
   */
  openPeer?(manager: CacheManager): Awaitable<CacheManager>;
  /** The engine's JSR-107 provider. Without it, the PRV rules are left out. */
  readonly provider?: () => ProviderUnderTest;
  /** Valid options that the engine refuses as unsupported, for MGR-2. */
  readonly unsupported?: CacheOptions;
}

export interface ProviderUnderTest {
  readonly provider: CachingProvider;
  /** Two URIs of different managers. */
  readonly uris: readonly [string, string];
  /** What `getCacheManager` needs in order to reach the test's server, whatever the URI. */
  readonly properties?: Properties;
  readonly storesByReference: boolean;
}
