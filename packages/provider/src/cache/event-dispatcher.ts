import {
  CacheEntryListenerException,
  LISTENER_METHODS,
  duplicateListener,
  ignore,
  messageOf,
  requireListener,
  type CacheEntryEvent,
  type CacheEntryEventFilter,
  type CacheEntryListener,
  type EventType,
  type KeyId,
  type MutableCacheEntryListenerConfiguration,
} from '@jcache/cache-api';
import type { StoreEvent, Unsubscribe } from '../stores/store.js';
import { decodeKey } from '../values/keys.js';
import type { CacheContext } from './context.js';
import { entryOf, withMethods } from './entry.js';
import { ExpectedEvents, allFinished } from './expected-events.js';

interface Registration {
  readonly configuration: MutableCacheEntryListenerConfiguration;
  readonly listener: CacheEntryListener;
  readonly filter: CacheEntryEventFilter | undefined;
  /** The latest delivery for each key. Keys do not wait for each other, so a listener may change other keys. */
  readonly latest: Map<KeyId, Promise<void>>;
}

/** Carries a store's events to the listeners of one cache. */
export class EventDispatcher {
  private registrations: Registration[] = [];
  private subscription: Promise<Unsubscribe> | undefined;
  private subscribed = false;
  private hasSynchronous = false;
  private readonly expected = new Set<ExpectedEvents>();

  constructor(private readonly context: CacheContext) {}

  get configurations(): MutableCacheEntryListenerConfiguration[] {
    return this.registrations.map(({ configuration }) => configuration);
  }

  /** The listener hears nothing until `subscribe` has settled. */
  add(configuration: MutableCacheEntryListenerConfiguration): void {
    if (this.configurations.some((other) => other.equals(configuration))) throw duplicateListener();
    const listener = requireListener(configuration.getCacheEntryListenerFactory().create());
    const filter = configuration.getCacheEntryEventFilterFactory()?.create();
    this.setRegistrations([...this.registrations, { configuration, listener, filter, latest: new Map() }]);
  }

  async remove(configuration: MutableCacheEntryListenerConfiguration): Promise<void> {
    this.setRegistrations(this.registrations.filter((other) => !other.configuration.equals(configuration)));
    if (this.registrations.length === 0) await this.unsubscribe();
  }

  /** Makes sure that the store reports to the listeners. It gives a promise only while that is yet to be so. */
  subscribe(): Promise<unknown> | undefined {
    if (this.subscribed || this.registrations.length === 0) return undefined;
    if (this.subscription !== undefined) return this.subscription;
    const started = this.context.store.subscribe((event) => this.dispatch(event));
    const subscription = (this.subscription = Promise.resolve(started));
    this.subscribed = typeof started === 'function';
    subscription.then(
      () => (this.subscribed ||= this.subscription === subscription),
      () => this.subscription === subscription && (this.subscription = undefined),
    );
    return this.subscribed ? undefined : subscription;
  }

  /** To be called before a change, and matched by `forget`. `undefined` if no listener needs waiting for. */
  expect(changes: () => Iterable<readonly [KeyId, unknown]>): ExpectedEvents | undefined {
    return this.hasSynchronous ? this.startExpecting(new Map(changes())) : undefined;
  }

  expectOne(id: KeyId, value: unknown): ExpectedEvents | undefined {
    return this.hasSynchronous ? this.startExpecting(new Map([[id, value]])) : undefined;
  }

  forget(expected: ExpectedEvents): void {
    this.expected.delete(expected);
  }

  /** Stops all delivery, and gives the listeners for closing. */
  async close(): Promise<CacheEntryListener[]> {
    const listeners = this.registrations.map(({ listener }) => listener);
    this.setRegistrations([]);
    await this.unsubscribe();
    return listeners;
  }

  private startExpecting(changes: Map<KeyId, unknown>): ExpectedEvents {
    const expected = new ExpectedEvents(changes);
    this.expected.add(expected);
    return expected;
  }

  private setRegistrations(registrations: Registration[]): void {
    this.registrations = registrations;
    this.hasSynchronous = registrations.some(({ configuration }) => configuration.isSynchronous());
  }

  private async unsubscribe(): Promise<void> {
    const { subscription } = this;
    this.subscription = undefined;
    this.subscribed = false;
    // One that the engine did not take, or cannot drop now, ends with the connection.
    await subscription?.then((stop) => stop()).catch(ignore);
  }

  private dispatch(event: StoreEvent): void {
    const { type } = event;
    if (type === 'EVICTED') return;
    const awaited: Promise<void>[] = [];
    for (const registration of this.registrations) {
      if (typeof registration.listener[LISTENER_METHODS[type]] !== 'function') continue;
      const delivery = this.enqueue(registration, type, event);
      if (registration.configuration.isSynchronous()) awaited.push(delivery);
      else delivery.catch(this.report);
    }
    if (!this.hasSynchronous) return;
    const delivery = allFinished(awaited).then(ignore);
    const taken = [...this.expected].some((expected) => expected.take(event, delivery));
    delivery.catch(taken ? ignore : this.report);
  }

  private enqueue(registration: Registration, type: EventType, event: StoreEvent): Promise<void> {
    const { latest } = registration;
    const delivery = (latest.get(event.id) ?? Promise.resolve()).then(() => this.deliver(registration, type, event));
    const finish = (): void => void (latest.get(event.id) === finished && latest.delete(event.id));
    const finished = delivery.then(finish, finish);
    latest.set(event.id, finished);
    return delivery;
  }

  private async deliver(registration: Registration, type: EventType, source: StoreEvent): Promise<void> {
    const { listener, filter } = registration;
    let event: CacheEntryEvent;
    try {
      event = this.toEntryEvent(type, source);
      if (filter && !(await (typeof filter === 'function' ? filter(event) : filter.evaluate(event)))) return;
    } catch (error) {
      return this.context.warnOnce('filter', `an event was withheld from a listener. ${messageOf(error)}`);
    }
    if (!this.registrations.includes(registration)) return;
    try {
      await listener[LISTENER_METHODS[type]]?.([event]);
    } catch (cause) {
      const message = `A listener of cache '${this.context.name}' failed, after the change was made: ${messageOf(cause)}`;
      throw new CacheEntryListenerException(message, { cause });
    }
  }

  private toEntryEvent(eventType: EventType, { id, entry, previous }: StoreEvent): CacheEntryEvent {
    const { cache: source } = this.context;
    const oldValue = this.context.copyForSharing(previous?.value);
    const value = entry === undefined ? oldValue : this.context.copyForSharing(entry.value);
    const event = withMethods(Object.assign(entryOf(decodeKey(id), value), { eventType, oldValue }), { source });
    return withMethods(event, {
      getSource: () => source,
      getEventType: () => eventType,
      getOldValue: () => oldValue,
      isOldValueAvailable: () => previous !== undefined,
    });
  }

  private readonly report = (error: unknown): void => this.context.logger.error(messageOf(error));
}
