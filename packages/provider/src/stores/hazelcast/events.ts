import { messageOf, type Logger } from '@jcache/cache-api';
import type { StoreEvent } from '../store.js';
import type { Serializer } from './driver/serializer.js';
import { readHeld, type Held } from './entry-format.js';
import type { Expiry } from './expiry.js';
import type { Change } from './structures/structure.js';

interface DataEvent {
  readonly type: StoreEvent['type'];
  readonly entry?: Held;
  readonly previous?: Held;
}

/** What a structure's change means for the cache, where the members hold some entries past their deadline. */
export function eventsOf({ type, value, previous: oldValue }: Change, expiry: Expiry): DataEvent[] {
  const previous = oldValue === null ? undefined : readHeld(oldValue);
  const hadExpired = previous !== undefined && !expiry.isLive(previous);
  if (value === null || (type !== 'CREATED' && type !== 'UPDATED')) {
    return [{ type: hadExpired ? 'EXPIRED' : type, previous }];
  }
  const entry = readHeld(value);
  if (previous === undefined) return [{ type: 'CREATED', entry }];
  if (entry.times?.isRenewal) return [];
  if (!hadExpired) return [{ type: 'UPDATED', entry, previous }];
  return [
    { type: 'EXPIRED', previous },
    { type: 'CREATED', entry },
  ];
}

/** Whether it only moved the entry's deadline further off. */
export function isExtension({ value, previous }: Change): boolean {
  if (value === null || previous === null) return false;
  const [after, before] = [readHeld(value).times, readHeld(previous).times];
  return after !== undefined && before !== undefined && after.isRenewal && after.expires >= before.expires;
}

/** Delivers events in order, each once the Compact schemas of its values are here. */
export function afterSchemas(serializer: Serializer, logger: Logger): (event: DataEvent, deliver: () => void) => void {
  let backlog: Promise<void> | undefined;
  return ({ entry, previous }, deliver) => {
    const waits = [backlog, ...[entry, previous].map((held) => held && serializer.fetchSchemas(held.data))];
    if (waits.every((wait) => wait === undefined)) return deliver();
    const delivery = Promise.all(waits)
      .then(deliver)
      .catch((error: unknown) => logger.error(`A listener for Hazelcast events failed: ${messageOf(error)}`))
      .then(() => {
        if (backlog === delivery) backlog = undefined;
      });
    backlog = delivery;
  };
}
