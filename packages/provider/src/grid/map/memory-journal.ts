import { systemClock } from '@jcache/cache-api';
import type { EventJournalConfig } from '../../config/model/structures.js';
import type { StoreEvent } from '../../stores/store.js';
import type { Journal, JournalRecord } from './map-data.js';

/** The latest changes of a map in this process: one partition, in a ring. */
export class MemoryJournal implements Journal {
  private readonly ring: (JournalRecord & { expires: number })[] = [];
  private readonly capacity: number;
  private readonly lifetime: number;
  private oldest = 0;
  private next = 0;

  constructor({ capacity, timeToLiveSeconds }: EventJournalConfig) {
    this.capacity = capacity;
    this.lifetime = timeToLiveSeconds * 1000 || Infinity;
  }

  append(event: StoreEvent): void {
    const sequence = this.next++;
    this.ring[sequence % this.capacity] = { ...event, sequence, expires: systemClock.now() + this.lifetime };
    this.oldest = Math.max(this.oldest, this.next - this.capacity);
  }

  partitionCount(): number {
    return 1;
  }

  bounds(): { oldest: number; next: number } {
    const now = systemClock.now();
    while (this.oldest < this.next && this.ring[this.oldest % this.capacity].expires <= now) this.oldest++;
    return { oldest: this.oldest, next: this.next };
  }

  read(_partition: number, from: number, most: number): JournalRecord[] {
    const start = Math.max(from, this.oldest);
    return Array.from(
      { length: Math.min(most, this.next - start) },
      (_, at) => this.ring[(start + at) % this.capacity],
    );
  }
}
