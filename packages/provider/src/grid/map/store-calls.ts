import {
  ConfigurationException,
  IllegalStateError,
  MAX_TIMER_MS,
  type Awaitable,
  type Logger,
} from '@jcache/cache-api';

const LIMIT_PROPERTY = 'jcache.mapstore.shutdown.seconds';

/** The calls of a map's store. During a shutdown each has a time limit, so a long flush goes on while it gets answers. */
export class StoreCalls {
  private readonly seconds: number;
  private readonly open = new Map<(error: Error) => void, NodeJS.Timeout | undefined>();
  private isLimited = false;
  private failure: Error | undefined;

  constructor(
    private readonly name: string,
    properties: Readonly<Record<string, string>>,
    private readonly logger: Logger,
  ) {
    this.seconds = Number(properties[LIMIT_PROPERTY] ?? 10);
    if (this.seconds > 0) return;
    throw new ConfigurationException(
      `The property ${LIMIT_PROPERTY} must be a number above 0, but is '${properties[LIMIT_PROPERTY]}'.`,
    );
  }

  /** Once one call was given up, no other is made, for it could overtake that one. */
  async make<T>(call: () => Awaitable<T>): Promise<T> {
    if (this.failure) throw this.failure;
    return this.watch(call);
  }

  startLimit(): void {
    this.isLimited = true;
    for (const [fail, timer] of this.open) this.open.set(fail, timer ?? this.startTimer());
  }

  /** Makes the last call. Those that are open after it, such as loads, do not hold the process. */
  async end(call: () => Awaitable<unknown>): Promise<void> {
    this.startLimit();
    try {
      await this.watch(call);
    } finally {
      for (const timer of this.open.values()) timer?.unref();
    }
  }

  private watch<T>(call: () => Awaitable<T>): Promise<T> {
    return new Promise((resolve, fail) => {
      this.open.set(fail, this.isLimited ? this.startTimer() : undefined);
      void (async (): Promise<T> => call())()
        .then(resolve, fail)
        .finally(() => (clearTimeout(this.open.get(fail)), this.open.delete(fail)));
    });
  }

  private startTimer(): NodeJS.Timeout {
    return setTimeout(() => this.giveUp(), Math.min(this.seconds * 1000, MAX_TIMER_MS));
  }

  private giveUp(): void {
    const reason = `it gave no answer within ${this.seconds} s during the shutdown. A write may or may not be stored.`;
    this.logger.warn(`Gave up on the store of map '${this.name}': ${reason} Check it, or raise ${LIMIT_PROPERTY}.`);
    this.failure = new IllegalStateError(reason, { code: 'JCACHE_CLOSED' });
    for (const [fail, timer] of this.open) {
      clearTimeout(timer);
      fail(this.failure);
    }
    this.open.clear();
  }
}
