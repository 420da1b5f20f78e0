import { CacheException, isOutage, messageOf, type Logger } from '@jcache/cache-api';
import type { SharedEngine } from '../engine.js';

const PROBE_PAUSE_MS = 200;
const HICCUP_LOG_PAUSE_MS = 60_000;

/**
 * Spares callers the wait for an engine that is down. A failed request makes the engine suspect; only a failed ping
 * then opens the breaker, so that one slow request does not send all traffic to the source.
 */
export class CircuitBreaker {
  state: 'up' | 'suspect' | 'down' = 'up';
  private cause: unknown;
  private timer: NodeJS.Timeout | undefined;
  private closed = false;
  private hiccupLoggedAt = -Infinity;
  private readonly recoveryListeners = new Set<() => void>();

  constructor(
    private readonly engine: SharedEngine,
    private readonly logger: Logger,
  ) {}

  /** Sends a request, unless the engine is known to be down. */
  call<T>(request: () => T | Promise<T>): Promise<T> {
    if (this.state === 'down') return Promise.reject(this.refusal());
    try {
      return Promise.resolve(request()).catch(this.onFailure);
    } catch (error) {
      return Promise.reject(error);
    }
  }

  /** Gives a function that removes the listener. */
  onRecovery(listener: () => void): () => void {
    this.recoveryListeners.add(listener);
    return () => void this.recoveryListeners.delete(listener);
  }

  close(): void {
    this.closed = true;
    clearTimeout(this.timer);
  }

  private readonly onFailure = (error: unknown): never => {
    if (this.state === 'up' && !this.closed && isOutage(error)) {
      this.state = 'suspect';
      this.cause = error;
      void this.probe();
    }
    throw error;
  };

  private refusal(): CacheException {
    const message = `The request was not sent, because ${this.engine.description} is down: ${messageOf(this.cause)}`;
    return new CacheException(message, { code: 'JCACHE_UNAVAILABLE', cause: this.cause });
  }

  private async probe(): Promise<void> {
    try {
      await this.engine.ping();
    } catch (error) {
      if (!this.closed) this.stayDown(error);
      return;
    }
    if (!this.closed) this.recover();
  }

  private stayDown(error: unknown): void {
    this.timer = setTimeout(() => void this.probe(), PROBE_PAUSE_MS).unref();
    this.cause = error;
    if (this.state === 'down') return;
    this.state = 'down';
    this.logger.warn(
      `${this.engine.description} does not answer: ${messageOf(error)} Until it does, decorated methods run uncached, ` +
        'their evictions are queued, and the cache API rejects.',
    );
  }

  private recover(): void {
    const wasDown = this.state === 'down';
    this.state = 'up';
    for (const listener of [...this.recoveryListeners]) listener();
    if (wasDown) {
      this.logger.info(`${this.engine.description} answers again.`);
    } else if (Date.now() - this.hiccupLoggedAt > HICCUP_LOG_PAUSE_MS) {
      this.hiccupLoggedAt = Date.now();
      this.logger.warn(`A request to ${this.engine.description} failed, though it is up: ${messageOf(this.cause)}`);
    }
  }
}
