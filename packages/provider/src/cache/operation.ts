import { wait, type Awaitable, type KeyId, type Steps } from '@jcache/cache-api';
import type { CacheContext } from './context.js';
import type { ExpectedEvents } from './expected-events.js';
import { lockAcrossProcesses } from './key-locks.js';
import { observed } from './reads.js';

/** One change of some keys, from taking their locks to the return of their synchronous listeners. */
export class Operation {
  /** Set once the writer has been called. From then on the cache must follow, or else forget the keys. */
  wroteThrough = false;
  private expected: ExpectedEvents | undefined;
  private eventCount = 0;

  private constructor(private readonly context: CacheContext) {}

  /**
   * Runs `body` with the keys to itself in this process. Other processes are locked out only where the body has
   * effects that must not be repeated, a writer or a processor; otherwise the store's atomic methods suffice.
   */
  static *run<T>(
    context: CacheContext,
    ids: readonly KeyId[],
    body: (operation: Operation) => Steps<T>,
    lockOutOthers = context.writeThrough !== undefined,
  ): Steps<T> {
    const { locks, remote, events } = context;
    const operation = new Operation(context);
    let unlock: (() => Promise<void>) | undefined;
    yield* locks.acquire(ids);
    try {
      try {
        context.requireOpen();
        yield* wait(observed(context, events.subscribe()));
        if (remote && lockOutOthers) {
          unlock = yield* wait(observed(context, lockAcrossProcesses(remote, ids, context.loadWaitLimit)));
        }
        return yield* body(operation);
      } finally {
        if (unlock) yield unlock();
        locks.release(ids);
      }
    } finally {
      // After the locks, so that a slow listener holds up no other change.
      if (operation.expected) yield operation.listenersFinished(operation.expected);
    }
  }

  /**
   * Sends a change to the store. `changes` has each key's new value, or `REMOVAL`; `eventsOf` tells how many events
   * the store's answer stands for, or `undefined` if it refused the change.
   */
  *apply<T>(
    changes: readonly (readonly [KeyId, unknown])[],
    request: () => Awaitable<T>,
    eventsOf: (answer: T) => number | undefined,
  ): Steps<T> {
    const { context } = this;
    this.expected ??= context.events.expect(() => changes);
    let refused = false;
    try {
      const answer = yield* wait(observed(context, request()));
      const count = eventsOf(answer);
      refused = count === undefined;
      if (refused) this.forgetEvents();
      this.eventCount = context.remote ? (count ?? 0) : 0;
      return answer;
    } catch (error) {
      if (this.wroteThrough) for (const [id] of changes) context.remote?.owedKeys.add(id);
      throw error;
    } finally {
      // Also after a failure: the request may have reached the engine all the same.
      for (const [id] of changes) {
        if (refused) context.near?.invalidate(id);
        else context.invalidate(id);
      }
    }
  }

  private forgetEvents(): void {
    if (this.expected) this.context.events.forget(this.expected);
    this.expected = undefined;
  }

  private listenersFinished(expected: ExpectedEvents): Promise<void> {
    return expected.delivered(this.eventCount).finally(() => this.forgetEvents());
  }
}
