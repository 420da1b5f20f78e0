import type { StoreEvent } from '../store.js';
import { readHeld, type Held } from './entry-format.js';
import type { Expiry } from './expiry.js';
import type { Change } from './structures/structure.js';

export interface DataEvent {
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
