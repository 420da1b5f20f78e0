import type { KeyId } from '@jcache/cache-api';
import type { StoreEvent } from '../stores/store.js';

const MOST_KEYS = 10_000;

const REASONS: Partial<Record<StoreEvent['type'], string>> = {
  EXPIRED: 'the entry expired',
  REMOVED: 'the entry was evicted or removed',
  EVICTED: 'the entry was dropped for space: the cache is full, or the value alone is over maxBytes',
};

/** Remembers why keys left an in-process cache. It exists only once somebody has asked. */
export class MissHistory {
  private readonly reasons = new Map<KeyId, string>();

  readonly record = ({ type, id }: StoreEvent): void => {
    // A key that was stored and is gone without an event went in a clear, or is past its lifetime and kept as stale.
    this.note(id, REASONS[type] ?? 'the cache was cleared, or the entry is stale');
  };

  note(id: KeyId, reason: string): void {
    this.reasons.delete(id);
    this.reasons.set(id, reason);
    if (this.reasons.size > MOST_KEYS) this.reasons.delete(this.reasons.keys().next().value!);
  }

  explain(id: KeyId): string | undefined {
    return this.reasons.get(id);
  }
}
