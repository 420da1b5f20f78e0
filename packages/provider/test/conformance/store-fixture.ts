import { systemClock, type Awaitable, type CacheOptions, type Clock } from '@jcache/cache-api';
import { expect } from 'chai';
import { eventually } from '../../../../test/support/async.js';
import { recordingLogger } from '../../../../test/support/recording-logger.js';
import type { Engine, StoreSpec } from '../../src/stores/engine.js';
import type { Lifetime, SharedStore, Store, Write } from '../../src/stores/store.js';
import type { Selection } from './engine.js';
import { sectionOf, uniqueName } from './rules.js';
import type { TestTime } from './time.js';

/** What `storeContract` needs of an engine. `openEngine` is first called in a `before` hook. */
export interface StoreUnderTest extends Selection {
  readonly name: string;
  readonly time: TestTime;
  /** Whether it is a `SharedEngine`. Then a second one is opened on the same data, and claims, locks and watch are tested. */
  readonly shared: boolean;
  /** A new engine on each call. The suite closes it. */
  openEngine(): Awaitable<Engine>;
  /** The clock that `time` moves, for an engine in this process. */
  readonly clock?: Clock;
  /** The options of every store, such as `structure`. */
  readonly options?: CacheOptions;
}

export const section = sectionOf<StoreFixture>;

/** One test's store, and the same entries as another process sees them. */
export class StoreFixture {
  private readonly names: string[] = [];
  private readonly opened: Store[] = [];
  readonly store: SharedStore;
  readonly twin: SharedStore;

  constructor(
    readonly subject: StoreUnderTest,
    readonly engine: Engine,
    readonly peer: Engine,
  ) {
    const spec = this.spec();
    this.store = this.open(spec);
    this.twin = subject.shared ? this.open(spec, peer) : this.store;
  }

  /** The spec of a cache with an unused name. */
  spec(options: CacheOptions = {}, name = uniqueName()): StoreSpec {
    this.names.push(name);
    const { clock = systemClock, options: common } = this.subject;
    return { name, options: { ...common, ...options }, expiry: undefined, clock, logger: recordingLogger() };
  }

  open(spec = this.spec(), engine = this.engine) {
    this.opened.push(engine.open(spec));
    return this.opened.at(-1) as SharedStore;
  }

  async dispose() {
    for (const store of this.opened) await store.close();
    for (const name of this.names) await this.engine.destroy(name, this.subject.options?.structure);
  }
}

/** An eternal write, unless `lifetime` says otherwise. */
export function write(value: unknown, lifetime: Partial<Lifetime> = {}, tags?: string[]): Write {
  return { value, lifetime: { onCreate: Infinity, onUpdate: undefined, ...lifetime }, tags };
}

export const tagged = (value: unknown, ...tags: string[]) => write(value, {}, tags);

export const valueOf = async (store: Store, id: string | number) => (await store.get(id))?.value;

/** The ids of the live entries, sorted. */
export async function idsOf(store: Store) {
  const ids: unknown[] = [];
  for await (const page of store.scan()) ids.push(...page.map(({ id }) => id));
  return ids.sort();
}

/** Subscribes, and notes each event as `TYPE id previous>value`. */
export async function eventsOf(store: Store) {
  const lines: string[] = [];
  const unsubscribe = await store.subscribe(({ type, id, entry, previous }) => {
    lines.push(`${type} ${id} ${previous ? previous.value : ''}>${entry ? entry.value : ''}`);
  });
  return {
    lines,
    unsubscribe,
    inOrder: (...expected: string[]) => eventually(() => void expect(lines).to.eql(expected)),
    inAnyOrder: (...expected: string[]) => eventually(() => void expect(lines).to.have.members(expected)),
  };
}
