import {
  CacheWriterException,
  IllegalStateError,
  MAX_TIMER_MS,
  ignore,
  messageOf,
  processWide,
  toMillis,
  type Awaitable,
  type KeyId,
  type Logger,
  type WriteBehindOptions,
} from '@jcache/cache-api';
import type { BatchOutcome } from './write-through.js';

/** A key's new value, or its removal. */
export interface Change {
  readonly id: KeyId;
  readonly removed: boolean;
  readonly value?: unknown;
}

/** Writes changes of one kind and of distinct keys, and tells which went through. It does not throw. */
type Sink = <C extends Change>(changes: readonly C[]) => Awaitable<BatchOutcome<C>>;

interface Queued extends Change {
  /** When it is written next, by `performance.now()`. */
  due: number;
  failures: number;
  inFlight: boolean;
}

const DEFAULTS = { delay: 1000, batchSize: 1000, queueCapacity: 100_000 };
/** After so many failures a change goes alone, so that one bad entry holds up no other. */
const BATCH_ATTEMPTS = 3;
/** How often a flush tries a change that has no limit of retries. */
const FLUSH_ATTEMPTS = BATCH_ATTEMPTS + 1;
const pauseAfter = (failures: number): number => Math.min(50 * 2 ** failures, 5000);

/** The queues that hold changes. Their timers let the process exit, so they are flushed just before it would. */
const unwritten = processWide('writeBehindQueues', () => {
  const queues = new Set<WriteBehindQueue>();
  const flushAll = (): void => {
    for (const queue of queues) queue.flushAtExit();
    queues.clear();
  };
  return { queues, flushAll };
});

/** Holds changes back and writes them later, in order for each key. */
export class WriteBehindQueue {
  readonly delay: number;
  private readonly batchSize: number;
  private capacity: number;
  private readonly coalescing: boolean;
  private readonly retries: number;
  /** Oldest first. */
  private readonly changes = new Set<Queued>();
  private readonly newest = new Map<KeyId, Queued>();
  private readonly waiting: { change: Change; admit(): void }[] = [];
  private rounds: Promise<unknown> = Promise.resolve();
  private openRounds = 0;
  private timer: { handle: NodeJS.Timeout; due: number } | undefined;
  private lastFailure: unknown;
  private dropped = 0;
  private closed = false;

  /** `owner` is such as `cache 'books'`. */
  constructor(
    private readonly sink: Sink,
    options: WriteBehindOptions,
    private readonly owner: string,
    private readonly logger: Logger,
  ) {
    this.delay = toMillis(options.delay ?? DEFAULTS.delay, 'delay');
    this.batchSize = options.batchSize ?? DEFAULTS.batchSize;
    this.capacity = options.queueCapacity ?? DEFAULTS.queueCapacity;
    this.coalescing = options.coalescing ?? true;
    this.retries = options.retries ?? Infinity;
  }

  get size(): number {
    return this.changes.size;
  }

  /** The key's latest change, for as long as the system of record may lack it. */
  pending(id: KeyId): Change | undefined {
    return this.newest.get(id);
  }

  /** Gives a promise if it must wait for room. The caller makes the changes of one key take turns. */
  add(change: Change): Promise<void> | undefined {
    if (this.closed) {
      throw new IllegalStateError(`The write-behind queue of ${this.owner} is closed.`, { code: 'JCACHE_CLOSED' });
    }
    if (this.tryAdd(change, this.waiting.length === 0)) return undefined;
    return new Promise((admit) => {
      if (this.waiting.push({ change, admit }) === 1 && this.openRounds === 0) this.schedule();
    });
  }

  /** Writes all that is queued now, and fails if some of it could not be written. */
  async flush(): Promise<void> {
    const { dropped } = this;
    const ids = new Set(this.newest.keys());
    const attempts = this.retries === Infinity ? FLUSH_ATTEMPTS : this.retries + 1;
    let failed = 0;
    for (let attempt = 0; attempt < attempts && (attempt === 0 || failed > 0); attempt++) {
      if (attempt > 0) await new Promise((resolve) => setTimeout(resolve, pauseAfter(attempt)));
      failed = await this.round(({ id }) => ids.has(id));
    }
    failed += this.dropped - dropped;
    if (failed === 0) return;
    throw new CacheWriterException(
      `${failed} of the queued changes of ${this.owner} could not be written: ${messageOf(this.lastFailure)}`,
      { cause: this.lastFailure },
    );
  }

  flushAtExit(): void {
    this.flush().catch((error: unknown) => this.logger.error(`The process is ending, and ${messageOf(error)}`));
  }

  /** Lifts the bound, so that a close need not wait for room. */
  admitAll(): void {
    this.capacity = Infinity;
    this.admitWaiting();
  }

  /** Flushes, and gives up whatever stays. */
  async close(): Promise<void> {
    this.closed = true;
    this.admitAll();
    try {
      await this.flush();
    } finally {
      if (this.size > 0) this.logger.error(`Lost ${this.size} unwritten changes of ${this.owner} as it closed.`);
      this.changes.clear();
      this.newest.clear();
      this.schedule();
    }
  }

  private tryAdd(change: Change, mayGrow: boolean): boolean {
    const last = this.coalescing ? this.newest.get(change.id) : undefined;
    if (last !== undefined && !last.inFlight) Object.assign(last, { value: undefined }, change, { failures: 0 });
    else if (mayGrow && this.size < this.capacity) this.append(change);
    else return false;
    return true;
  }

  private append(change: Change): void {
    const queued = { ...change, due: performance.now() + this.delay, failures: 0, inFlight: false };
    this.changes.add(queued);
    this.newest.set(change.id, queued);
    if (this.timer === undefined || queued.due < this.timer.due) this.startTimer(queued.due);
    if (unwritten.queues.has(this)) return;
    unwritten.queues.add(this);
    process.off('beforeExit', unwritten.flushAll).once('beforeExit', unwritten.flushAll);
  }

  /** Writers who wait for room cut the delay short, but not the pause after a failure. */
  private isDue({ due, failures }: Queued, now: number): boolean {
    return due <= now || (failures === 0 && this.waiting.length > 0);
  }

  /** The oldest change of each key. */
  private heads(): Queued[] {
    const seen = new Set<KeyId>();
    return [...this.changes].filter(({ id }) => !seen.has(id) && seen.add(id));
  }

  private schedule(): void {
    clearTimeout(this.timer?.handle);
    this.timer = undefined;
    const due = this.heads().reduce((first, each) => Math.min(first, this.isDue(each, 0) ? 0 : each.due), Infinity);
    if (this.size > 0) return this.startTimer(due);
    unwritten.queues.delete(this);
    if (unwritten.queues.size === 0) process.off('beforeExit', unwritten.flushAll);
  }

  private startTimer(due: number): void {
    clearTimeout(this.timer?.handle);
    const wait = Math.max(0, Math.ceil(due - performance.now()));
    const handle = setTimeout(() => void this.round(), Math.min(wait, MAX_TIMER_MS));
    if (this.waiting.length === 0) handle.unref?.();
    this.timer = { handle, due };
  }

  /** Once one change has waited its time, all that have not failed go with it. */
  private dueNow(): (change: Queued) => boolean {
    // A timer may fire a moment early.
    const now = performance.now() + 2;
    const takesFresh = this.heads().some((change) => change.failures === 0 && this.isDue(change, now));
    return (change) => (change.failures === 0 ? takesFresh : change.due <= now);
  }

  /** Tries each wanted change once, after any round before it. Gives the number of those that stay queued. */
  private round(wanted?: (change: Queued) => boolean): Promise<number> {
    this.openRounds++;
    const round = this.rounds
      .then(() => this.writeAll(wanted ?? this.dueNow()))
      .finally(() => --this.openRounds === 0 && this.schedule());
    this.rounds = round.catch(ignore);
    return round;
  }

  private async writeAll(wanted: (change: Queued) => boolean): Promise<number> {
    /** Keys with a change that stays, which no later one may pass. */
    const held = new Set<KeyId>();
    const queued = [...this.changes];
    const chosen = queued.filter(wanted);
    const isChosen = new Set(chosen);
    const { dropped } = this;
    let batch = new Map<KeyId, Queued>();
    let failed = 0;
    const send = async (): Promise<void> => {
      const stayed = await this.write([...batch.values()]);
      for (const { id } of stayed) held.add(id);
      failed += stayed.length;
      batch = new Map();
    };
    for (const change of queued) {
      if (!isChosen.has(change)) held.add(change.id);
      if (!held.has(change.id) && !this.fits(change, batch)) await send();
      if (held.has(change.id)) continue;
      change.inFlight = true;
      batch.set(change.id, change);
    }
    if (batch.size > 0) await send();
    this.report(failed, this.dropped - dropped);
    return chosen.filter((change) => this.changes.has(change)).length;
  }

  private fits(change: Queued, batch: ReadonlyMap<KeyId, Queued>): boolean {
    const [first] = batch.values();
    if (first === undefined) return true;
    if (Math.max(first.failures, change.failures) >= BATCH_ATTEMPTS) return false;
    return batch.size < this.batchSize && first.removed === change.removed && !batch.has(change.id);
  }

  /** Gives the changes that stay queued. */
  private async write(batch: readonly Queued[]): Promise<Queued[]> {
    const { completed, failure } = await this.sink(batch);
    if (failure) this.lastFailure = failure.cause ?? failure;
    for (const change of completed) this.forget(change);
    const failed = batch.filter((change) => this.changes.has(change));
    const now = performance.now();
    for (const change of failed) {
      change.inFlight = false;
      change.due = now + pauseAfter(++change.failures);
      const isSuperseded = this.coalescing && this.newest.get(change.id) !== change;
      if (!isSuperseded && change.failures > this.retries) this.dropped++;
      if (isSuperseded || change.failures > this.retries) this.forget(change);
    }
    this.admitWaiting();
    return failed.filter((change) => this.changes.has(change));
  }

  private admitWaiting(): void {
    while (this.waiting.length > 0 && this.tryAdd(this.waiting[0].change, true)) this.waiting.shift()!.admit();
  }

  private forget(change: Queued): void {
    this.changes.delete(change);
    if (this.newest.get(change.id) === change) this.newest.delete(change.id);
  }

  private report(failed: number, dropped: number): void {
    const reason = messageOf(this.lastFailure);
    if (failed > 0) this.logger.warn(`${failed} changes of ${this.owner} will be written again: ${reason}`);
    if (dropped === 0) return;
    this.logger.error(`Gave up ${dropped} changes of ${this.owner} after ${this.retries} retries: ${reason}`);
  }
}
