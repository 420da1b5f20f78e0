import type { Cache, CacheEntry } from './cache.js';
import { FactoryBuilder, sameSetting, toFactory, type Factory, type FactoryInput } from './factory.js';
import type { Awaitable } from './support/awaitable.js';
import { invalidOption, requireKnownOptions, requirePresent } from './support/checks.js';

/** What happened to an entry. */
export const EventType = Object.freeze({
  CREATED: 'CREATED',
  UPDATED: 'UPDATED',
  REMOVED: 'REMOVED',
  EXPIRED: 'EXPIRED',
});
export type EventType = keyof typeof EventType;

/** A change of one entry. For a removal or an expiry, `value` is the old value. */
export interface CacheEntryEvent<K = unknown, V = unknown> extends CacheEntry<K, V> {
  readonly source: Cache<K, V>;
  readonly eventType: EventType;
  readonly oldValue: V | undefined;
  getSource(): Cache<K, V>;
  getEventType(): EventType;
  getOldValue(): V | undefined;
  isOldValueAvailable(): boolean;
}

/** Receives batches of the events that it has a method for. */
export interface CacheEntryListener<K = unknown, V = unknown> {
  onCreated?(events: CacheEntryEvent<K, V>[]): Awaitable<unknown>;
  onUpdated?(events: CacheEntryEvent<K, V>[]): Awaitable<unknown>;
  onRemoved?(events: CacheEntryEvent<K, V>[]): Awaitable<unknown>;
  onExpired?(events: CacheEntryEvent<K, V>[]): Awaitable<unknown>;
  /** Called when the cache closes. */
  close?(): Awaitable<void>;
}

/** Decides whether a listener gets an event. */
export type CacheEntryEventFilter<K = unknown, V = unknown> =
  | ((event: CacheEntryEvent<K, V>) => Awaitable<boolean>)
  | { evaluate(event: CacheEntryEvent<K, V>): Awaitable<boolean> };

/** A listener with its settings, as plain options. */
export interface ListenerOptions<K = unknown, V = unknown> {
  listener: CacheEntryListener<K, V>;
  filter?: CacheEntryEventFilter<K, V>;
  /** Events carry the old value whether or not this is set. */
  oldValueRequired?: boolean;
  /** Whether an operation waits for the listener, and fails if it throws. Default: false. */
  synchronous?: boolean;
}

/** Any way to name a listener: by itself, with plain options, or in Java's form. */
export type ListenerInput<K = unknown, V = unknown> =
  CacheEntryListener<K, V> | ListenerOptions<K, V> | MutableCacheEntryListenerConfiguration<K, V>;

export const LISTENER_METHODS = Object.freeze({
  CREATED: 'onCreated',
  UPDATED: 'onUpdated',
  REMOVED: 'onRemoved',
  EXPIRED: 'onExpired',
});

/** A listener with its settings, in Java's form. Two of them are equal if their parts are. */
export class MutableCacheEntryListenerConfiguration<K = unknown, V = unknown> {
  private listenerFactory!: Factory<CacheEntryListener<K, V>>;
  private filterFactory: Factory<CacheEntryEventFilter<K, V>> | undefined;

  constructor(
    listenerFactory: FactoryInput<CacheEntryListener<K, V>>,
    filterFactory?: FactoryInput<CacheEntryEventFilter<K, V>> | null,
    private oldValueRequired: boolean = false,
    private synchronous: boolean = false,
  ) {
    this.setCacheEntryListenerFactory(listenerFactory).setCacheEntryEventFilterFactory(filterFactory);
  }

  getCacheEntryListenerFactory(): Factory<CacheEntryListener<K, V>> {
    return this.listenerFactory;
  }

  setCacheEntryListenerFactory(factory: FactoryInput<CacheEntryListener<K, V>>): this {
    this.listenerFactory = requirePresent(toFactory(factory, 'The listener factory'), 'The listener factory');
    return this;
  }

  getCacheEntryEventFilterFactory(): Factory<CacheEntryEventFilter<K, V>> | undefined {
    return this.filterFactory;
  }

  setCacheEntryEventFilterFactory(factory: FactoryInput<CacheEntryEventFilter<K, V>> | null | undefined): this {
    this.filterFactory = toFactory(factory, 'The filter factory');
    return this;
  }

  isOldValueRequired(): boolean {
    return this.oldValueRequired;
  }

  setOldValueRequired(required: boolean): this {
    this.oldValueRequired = required;
    return this;
  }

  isSynchronous(): boolean {
    return this.synchronous;
  }

  setSynchronous(synchronous: boolean): this {
    this.synchronous = synchronous;
    return this;
  }

  equals(other: unknown): boolean {
    return (
      other instanceof MutableCacheEntryListenerConfiguration &&
      sameSetting(this.listenerFactory, other.listenerFactory) &&
      sameSetting(this.filterFactory, other.filterFactory) &&
      this.oldValueRequired === other.oldValueRequired &&
      this.synchronous === other.synchronous
    );
  }
}

export function requireListener<K, V>(listener: CacheEntryListener<K, V>): CacheEntryListener<K, V> {
  const methods = Object.values(LISTENER_METHODS);
  if (methods.some((method) => typeof listener?.[method] === 'function')) return listener;
  throw invalidOption('A listener', listener, `an object with one or more of ${methods.join(', ')}`);
}

/** A private copy of a listener's settings, whichever form they came in. */
export function toListenerConfiguration<K, V>(
  input: ListenerInput<K, V>,
): MutableCacheEntryListenerConfiguration<K, V> {
  requirePresent(input, 'The listener configuration');
  if (input instanceof MutableCacheEntryListenerConfiguration) {
    return new MutableCacheEntryListenerConfiguration(
      input.getCacheEntryListenerFactory(),
      input.getCacheEntryEventFilterFactory(),
      input.isOldValueRequired(),
      input.isSynchronous(),
    );
  }
  const options = typeof input === 'object' && 'listener' in input ? input : { listener: input };
  requireKnownOptions(options, ['listener', 'filter', 'oldValueRequired', 'synchronous'], 'A listener');
  const { filter } = options;
  if (filter != null && typeof filter !== 'function' && typeof filter.evaluate !== 'function') {
    throw invalidOption("A listener's filter", filter, 'a function, or an object with evaluate(event)');
  }
  for (const flag of ['oldValueRequired', 'synchronous'] as const) {
    const value = options[flag] ?? false;
    if (typeof value !== 'boolean') throw invalidOption(`A listener's ${flag}`, value, 'true or false');
  }
  return new MutableCacheEntryListenerConfiguration(
    FactoryBuilder.factoryOf(requireListener(options.listener)),
    filter && FactoryBuilder.factoryOf(filter),
    options.oldValueRequired,
    options.synchronous,
  );
}
