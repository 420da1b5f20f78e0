import { ignore } from '@jcache/cache-api';

const CAPACITY = 10_000;
const RETRY_PAUSE_MS = 1000;

export interface Invalidator<T> {
  some(items: T[]): Promise<unknown>;
  /** Stands in for any number of items, when more are owed than the queue holds. */
  all(): Promise<unknown>;
  /** The process ends with some still owed. */
  lost(): void;
}

/** Bare decorators never close their manager, and an outage does not hold the process open. */
const indebted = new Set<Invalidator<never>>();
const reportLosses = (): void => indebted.forEach((invalidator) => invalidator.lost());

function setIndebted(invalidator: Invalidator<never>, owes: boolean): void {
  if (owes === indebted.has(invalidator)) return;
  if (indebted.size === 0) process.on('exit', reportLosses);
  indebted[owes ? 'add' : 'delete'](invalidator);
  if (indebted.size === 0) process.off('exit', reportLosses);
}

/** Invalidations that failed and are still owed to the engine. */
export class RetryQueue<T> {
  /** The number is when the debt was last incurred: one that recurs during a retry is still owed after it. */
  private readonly items = new Map<T, number>();
  private allOwedAt: number | undefined;
  private sequence = 0;
  private retrying: Promise<void> | undefined;
  private timer: NodeJS.Timeout | undefined;
  private closed = false;

  constructor(private readonly invalidator: Invalidator<T>) {}

  get isEmpty(): boolean {
    return this.items.size === 0 && this.allOwedAt === undefined;
  }

  covers(item: T): boolean {
    return this.allOwedAt !== undefined || (this.items.size > 0 && this.items.has(item));
  }

  add(item: T): void {
    if (this.allOwedAt !== undefined || (this.items.size >= CAPACITY && !this.items.has(item))) return this.addAll();
    this.items.set(item, ++this.sequence);
    this.retryLater();
  }

  addAll(): void {
    this.items.clear();
    this.allOwedAt = ++this.sequence;
    this.retryLater();
  }

  /** Resolves once nothing is owed, and rejects if a retry fails. */
  async settle(): Promise<void> {
    while (!this.isEmpty) await (this.retrying ??= this.retry().finally(() => (this.retrying = undefined)));
  }

  /** Tries a last time, and tells whether all went through. */
  async close(): Promise<boolean> {
    this.closed = true;
    clearTimeout(this.timer);
    await this.settle().catch(ignore);
    setIndebted(this.invalidator, false);
    return this.isEmpty;
  }

  private async retry(): Promise<void> {
    const upTo = this.sequence;
    await (this.allOwedAt === undefined ? this.invalidator.some([...this.items.keys()]) : this.invalidator.all());
    if (this.allOwedAt !== undefined && this.allOwedAt <= upTo) this.allOwedAt = undefined;
    for (const [item, owedAt] of this.items) if (owedAt <= upTo) this.items.delete(item);
    if (this.isEmpty) setIndebted(this.invalidator, false);
  }

  private retryLater(): void {
    if (this.closed) return;
    setIndebted(this.invalidator, !this.isEmpty);
    if (this.timer !== undefined) return;
    this.timer = setTimeout(() => {
      this.timer = undefined;
      this.settle().catch(() => this.retryLater());
    }, RETRY_PAUSE_MS).unref();
  }
}
