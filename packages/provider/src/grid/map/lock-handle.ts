import {
  CacheException,
  checkDuration,
  checkOptions,
  checkPositiveDuration,
  checkThat,
  invalidOption,
  toMillis,
  type Awaitable,
  type OptionCheck,
} from '@jcache/cache-api';
import type { Hold } from './hold.js';
import type { LockRequest } from './locks.js';
import { runAsOwner } from './ownership.js';
import type { LockHandle, LockOptions } from './types.js';

const LOCK_CHECKS: Record<keyof LockOptions, OptionCheck> = {
  timeout: checkDuration,
  lease: checkPositiveDuration,
  signal: checkThat((value) => value instanceof AbortSignal, 'an AbortSignal'),
};

export function lockRequestOf(options: LockOptions, defaultTimeout: number): LockRequest {
  checkOptions(options, LOCK_CHECKS, 'A lock');
  const { timeout = defaultTimeout, lease = Infinity, signal } = options;
  return { timeout: toMillis(timeout, 'timeout'), lease: toMillis(lease, 'lease'), signal };
}

export function lockTimeout(name: string, { timeout }: LockRequest): CacheException {
  return new CacheException(
    `A key of map '${name}' stayed locked for ${timeout} ms. Hold locks for less long, or raise the timeout.`,
    { code: 'JCACHE_LOCK_TIMEOUT' },
  );
}

export function requireFunction(fn: unknown): void {
  if (typeof fn !== 'function') throw invalidOption('What runs under a lock', fn, 'a function');
}

/** One taking of a lock, which is released at most once. */
export class HoldHandle implements LockHandle {
  private isReleased = false;

  constructor(
    readonly hold: Hold,
    /** Waits for the changes that were asked for under the lock and not awaited. */
    private readonly changed: () => Promise<void>,
  ) {}

  async run<T>(fn: () => Awaitable<T>): Promise<T> {
    requireFunction(fn);
    if (!this.isHeld()) throw this.hold.lost();
    return runAsOwner([this.hold], async () => {
      try {
        return await fn();
      } finally {
        await this.changed();
      }
    });
  }

  isHeld(): boolean {
    return !this.isReleased && this.hold.isHeld;
  }

  async release(): Promise<boolean> {
    if (this.isReleased) return false;
    this.isReleased = true;
    await this.changed();
    return this.hold.release();
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.release();
  }
}
