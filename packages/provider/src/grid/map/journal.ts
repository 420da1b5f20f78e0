import { UnsupportedOperationError, invalidOption } from '@jcache/cache-api';
import { mapBounded } from '../../stores/hazelcast/batches.js';
import { entryEventOf } from './listeners.js';
import type { Journal } from './map-data.js';
import type { EventJournalEvent, EventJournalPage } from './types.js';

/** The most that a member gives in one read. */
const MOST_PER_READ = 1000;

const isSequence = (value: unknown): boolean => Number.isSafeInteger(value) && (value as number) >= 0;

function startsOf(from: number | readonly number[], count: number): number[] {
  const starts: unknown[] = Array.isArray(from) ? [...(from as unknown[])] : Array<unknown>(count).fill(from);
  if (starts.length === count && starts.every(isSequence)) return starts as number[];
  throw invalidOption('The start', from, `a sequence from 0, or the \`next\` of a page, which has ${count} of them`);
}

export async function readJournal(
  name: string,
  journal: Journal | undefined,
  from: number | readonly number[],
  maxSize: number,
): Promise<EventJournalPage> {
  if (journal === undefined) {
    throw new UnsupportedOperationError(`Map '${name}' has no event journal. Enable eventJournal in its config.`);
  }
  if (!isSequence(maxSize) || maxSize === 0) throw invalidOption('maxSize', maxSize, 'a whole number from 1');
  const starts = startsOf(from, journal.partitionCount());
  const partitions = [...starts.keys()];
  // One is asked first, because a member logs each request for a journal that is off.
  const first = await journal.bounds(0);
  const bounds = [first, ...(await mapBounded(partitions.slice(1), async (partition) => journal.bounds(partition)))];

  const next = starts.map((start, partition) => Math.max(start, bounds[partition].oldest));
  const shares = partitions.map(() => 0);
  // One event from each partition in turn, so that a busy one starves no other.
  for (let room = maxSize, open = partitions; room > 0 && open.length > 0;) {
    open = open.filter((partition) => next[partition] + shares[partition] < bounds[partition].next).slice(0, room);
    for (const partition of open) shares[partition]++;
    room -= open.length;
  }

  const pages = await mapBounded(partitions, async (partitionId) => {
    const events: EventJournalEvent[] = [];
    while (events.length < shares[partitionId]) {
      const most = Math.min(shares[partitionId] - events.length, MOST_PER_READ);
      const records = await journal.read(partitionId, next[partitionId], most);
      if (records.length === 0) break;
      events.push(
        ...records.map((record) => ({ ...entryEventOf(name, record), partitionId, sequence: record.sequence })),
      );
      next[partitionId] = records.at(-1)!.sequence + 1;
    }
    return events;
  });
  const events = pages.flat();
  const passed = next.reduce((sum, sequence, partition) => sum + sequence - starts[partition], 0);
  return { events, next, lost: passed - events.length };
}
