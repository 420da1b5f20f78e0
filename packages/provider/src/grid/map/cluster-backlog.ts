// What each process has queued for a map's store, kept on the cluster. With it no process loads a row that another
// has yet to overwrite, or writes an older change over a newer one. The changes themselves stay in their processes.
import { randomUUID } from 'node:crypto';
import { ignore, isOutage, type KeyId } from '@jcache/cache-api';
import { lockAcrossProcesses } from '../../cache/key-locks.js';
import type { Change } from '../../cache/write-behind-queue.js';
import type { BatchOutcome } from '../../cache/write-through.js';
import { mapBounded } from '../../stores/hazelcast/batches.js';
import { bookOf } from '../../stores/hazelcast/books/book-keys.js';
import { stringData, textOf } from '../../stores/hazelcast/data/data.js';
import type { RemoteMap } from '../../stores/hazelcast/protocol/remote-map.js';
import type { ClusterData } from './cluster-data.js';
import type { Backlog, NumberedChange } from './map-data.js';

/** How long a note outlasts its delay. Those of a process that was killed go then. */
const SPARE_MS = 600_000;
const LONGEST_MS = 2 ** 30 * 1000;
const LOCK_WAIT_MS = 30_000;

/** One process's latest queued change of a key. A key's notes stand oldest first. */
interface Note {
  readonly writer: string;
  readonly number: number;
  readonly until: number;
  /** The value's Data in base64. A removal has none. */
  readonly value?: string;
  /** A later change has reached the store. */
  readonly isOvertaken?: true;
}

function notesOf(record: Buffer | null): Note[] {
  return record === null ? [] : (JSON.parse(textOf(record)) as Note[]).filter(({ until }) => until > Date.now());
}

export class ClusterBacklog implements Backlog {
  private readonly writer = randomUUID();
  private readonly book: RemoteMap;
  private lastNumber = 0;

  constructor(private readonly data: ClusterData) {
    this.book = bookOf(data.connection, 'queued');
  }

  async note({ id, removed, value }: Change, delay: number): Promise<number> {
    const { writer } = this;
    const data = removed ? undefined : await this.data.check(value);
    const until = Date.now() + Math.min(delay, LONGEST_MS) + SPARE_MS;
    const note = { writer, number: ++this.lastNumber, until, value: data?.toString('base64') };
    await this.update(id, (notes) => [...notes.filter((other) => other.writer !== writer), note]);
    return note.number;
  }

  async latest(id: KeyId): Promise<Change | 'stored' | undefined> {
    const note = notesOf(await this.book.get(this.keyOf(id))).at(-1);
    if (note === undefined) return undefined;
    if (note.isOvertaken) return 'stored';
    const entry = note.value === undefined ? undefined : await this.data.entryOf(id, Buffer.from(note.value, 'base64'));
    return { id, removed: entry === undefined, value: entry?.value };
  }

  async write<C extends NumberedChange>(
    batch: readonly C[],
    write: (changes: readonly C[]) => Promise<BatchOutcome<C>>,
    onDone: (change: C) => void,
  ): Promise<BatchOutcome<C>> {
    // While the cluster is down, a write that may be out of order is better than one that may be lost.
    const unlessDown = (error: Error): Promise<undefined> =>
      isOutage(error) ? Promise.resolve(undefined) : Promise.reject(error);
    const ids = batch.map(({ id }) => id);
    const unlock = await lockAcrossProcesses(this.data.store, ids, LOCK_WAIT_MS).catch(unlessDown);
    try {
      const overtaken = unlock && (await mapBounded(ids, (id) => this.isOvertaken(id)).catch(unlessDown));
      const wanted = batch.filter((_, index) => !overtaken?.[index]);
      const outcome = wanted.length > 0 ? await write(wanted) : { completed: [] };
      const completed = [...batch.filter((_, index) => overtaken?.[index]), ...outcome.completed];
      completed.forEach(onDone);
      await mapBounded(completed, (change) => this.settle(change)).catch(ignore);
      return { ...outcome, completed };
    } finally {
      await unlock?.();
    }
  }

  private async isOvertaken(id: KeyId): Promise<boolean> {
    const notes = notesOf(await this.book.get(this.keyOf(id)));
    return notes.some(({ writer, isOvertaken }) => writer === this.writer && isOvertaken);
  }

  private settle({ id, number }: NumberedChange): Promise<void> {
    return this.update(id, (notes) => {
      const at = notes.findIndex((note) => note.writer === this.writer && note.number === number);
      if (at < 0) return notes;
      const earlier = notes.slice(0, at).map((note): Note => ({ ...note, value: undefined, isOvertaken: true }));
      return [...earlier, ...notes.slice(at + 1)];
    });
  }

  private async update(id: KeyId, change: (notes: Note[]) => Note[]): Promise<void> {
    const { book } = this;
    const key = this.keyOf(id);
    for (;;) {
      const before = await book.get(key);
      const notes = change(notesOf(before));
      const after = stringData(JSON.stringify(notes));
      const ttl = Math.ceil(Math.max(1, ...notes.map(({ until }) => until - Date.now())));
      if (notes.length === 0) {
        if (before === null || (await book.removeIfSame(key, before))) return;
      } else if (before === null) {
        if ((await book.putIfAbsent(key, after, ttl)) === null) return;
      } else if (await book.replaceIfSame(key, before, after)) return void (await book.setTtl(key, ttl));
    }
  }

  private keyOf(id: KeyId): Buffer {
    return this.data.bookKeys.of(this.data.keys.encode(id));
  }
}
