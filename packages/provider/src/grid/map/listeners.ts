import { randomUUID } from 'node:crypto';
import { ignore, invalidOption, messageOf, type KeyId, type Logger } from '@jcache/cache-api';
import type { StoreEvent, Unsubscribe } from '../../stores/store.js';
import { cloneValue } from '../../values/clone.js';
import { decodeKey } from '../../values/keys.js';
import type { MapData } from './map-data.js';
import { runAsNobody } from './ownership.js';
import type { EntryEvent, EntryEventType, EntryListener } from './types.js';

const TYPES: Record<StoreEvent['type'], EntryEventType> = {
  CREATED: 'added',
  UPDATED: 'updated',
  REMOVED: 'removed',
  EVICTED: 'evicted',
  EXPIRED: 'expired',
};
const METHODS = [...Object.values(TYPES), 'mapCleared'] as const;

interface Registration {
  readonly listener: EntryListener;
  readonly id: KeyId | undefined;
  readonly includeValue: boolean;
  /** A listener has one event at a time. */
  turn: Promise<unknown>;
}

/** An event with values of its own. */
export function entryEventOf(name: string, { type, id, entry, previous }: StoreEvent, includeValue = true): EntryEvent {
  const [value, oldValue] = [entry, previous].map((each) => (includeValue ? cloneValue(each?.value) : undefined));
  return { name, type: TYPES[type], key: decodeKey(id), value, oldValue };
}

/** A map's entry listeners, on one subscription. */
export class MapListeners {
  private readonly registrations = new Map<string, Registration>();
  private subscription: Promise<Unsubscribe> | undefined;

  constructor(
    private readonly name: string,
    private readonly data: MapData,
    private readonly logger: Logger,
  ) {}

  async add(listener: EntryListener, id: KeyId | undefined, includeValue: boolean): Promise<string> {
    if (!METHODS.some((method) => typeof listener?.[method] === 'function')) {
      throw invalidOption(`A listener of map '${this.name}'`, listener, `an object with one of ${METHODS.join(', ')}`);
    }
    const registration = randomUUID();
    this.registrations.set(registration, { listener, id, includeValue, turn: Promise.resolve() });
    try {
      await (this.subscription ??= this.subscribe());
      return registration;
    } catch (error) {
      this.registrations.delete(registration);
      this.subscription = undefined;
      throw error;
    }
  }

  async remove(registration: string): Promise<boolean> {
    const existed = this.registrations.delete(registration);
    if (this.registrations.size === 0) await this.unsubscribe();
    return existed;
  }

  /** The members forget the listeners of a map that is destroyed. */
  async resubscribe(): Promise<void> {
    await this.unsubscribe();
    if (this.registrations.size > 0) await (this.subscription ??= this.subscribe());
  }

  async close(): Promise<void> {
    this.registrations.clear();
    await this.unsubscribe();
  }

  private async subscribe(): Promise<Unsubscribe> {
    const { name } = this;
    return this.data.observe({
      onEvent: (event) =>
        this.tell(TYPES[event.type], event.id, ({ includeValue }) => entryEventOf(name, event, includeValue)),
      onCleared: () => this.tell('mapCleared', undefined, () => ({ name })),
    });
  }

  private async unsubscribe(): Promise<void> {
    const { subscription } = this;
    this.subscription = undefined;
    await subscription?.then((stop) => stop()).catch(ignore);
  }

  private tell(method: keyof EntryListener, id: KeyId | undefined, eventFor: (to: Registration) => object): void {
    for (const [name, to] of this.registrations) {
      if (typeof to.listener[method] !== 'function') continue;
      if (id !== undefined && to.id !== undefined && !Object.is(id, to.id)) continue;
      const call = (): unknown => this.registrations.has(name) && to.listener[method]!(eventFor(to) as EntryEvent);
      to.turn = to.turn
        .then(() => runAsNobody(call))
        .catch((error: unknown) => this.logger.error(`A listener of map '${this.name}' failed: ${messageOf(error)}`));
    }
  }
}
