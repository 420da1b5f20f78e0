import { setTimeout as sleep } from 'node:timers/promises';
import { IllegalStateError, ignore, messageOf } from '@jcache/cache-api';
import type { GridHost } from '../grid-context.js';
import { decodeAll } from '../messaging/coding.js';
import type { QueueStore } from '../queue/queue-store.js';
import { Queue } from '../queue/queue.js';
import type { Letter } from './letters.js';
import type { Office } from './office.js';

const BATCH = 1000;
const RETRY_MS = 100;

interface PostParts {
  readonly id: string;
  readonly office: Office;
  readonly host: GridHost;
  /** How long a letter is tried again. */
  readonly patience: number;
  onLetters(letters: readonly Letter[]): void;
}

/** Sends an instance's letters, and reads its inbox. */
export class Post {
  private readonly closing = new AbortController();
  private readonly sending = new Set<Promise<void>>();
  private readonly closers: (() => unknown)[] = [];
  private reading: Promise<void> | undefined;

  constructor(private readonly parts: PostParts) {}

  open(): void {
    this.reading ??= this.read();
  }

  /** Never sends twice. A `default` queue config bounds inboxes too, so it waits for room while `isWanted`. */
  async send(to: string, letter: Letter, isWanted: () => boolean): Promise<void> {
    const inbox = await this.parts.office.inbox(to);
    const stored = await inbox.coding.encode(letter);
    while (!(await inbox.addAll([stored]))) {
      await sleep(RETRY_MS);
      if (!isWanted()) throw new IllegalStateError('Its inbox is full.', { code: 'JCACHE_QUEUE_FULL' });
    }
  }

  /** For a letter that does no harm if it arrives twice. It is tried for a while, in the background. */
  dispatch(to: string, letter: Letter, after?: Promise<unknown>): void {
    const sending = this.insist(to, letter, after).finally(() => this.sending.delete(sending));
    this.sending.add(sending);
  }

  /** Hands over the letters that are still there, and waits for the answers to go out. */
  async close(): Promise<void> {
    const { id, office, onLetters } = this.parts;
    if (this.reading === undefined) return;
    this.closing.abort();
    await this.reading;
    await Promise.all(this.closers.map((close) => close()));
    try {
      const inbox = await office.inbox(id);
      onLetters(await decodeAll(inbox.coding, await inbox.drain(Infinity, ignore)));
      await office.destroyInbox(id);
    } finally {
      await this.flush();
    }
  }

  /** Waits for what has been dispatched. */
  async flush(): Promise<void> {
    await Promise.all(this.sending);
  }

  private async insist(to: string, letter: Letter, after?: Promise<unknown>): Promise<void> {
    const end = Date.now() + this.parts.patience;
    const isWanted = (): boolean => Date.now() < end && !this.closing.signal.aborted;
    await after?.catch(ignore);
    for (;;) {
      try {
        return await this.send(to, letter, isWanted);
      } catch (error) {
        if (!isWanted())
          return this.parts.host.logger.warn(`A task's ${letter.type} was not sent: ${messageOf(error)}`);
        await sleep(RETRY_MS);
      }
    }
  }

  private async read(): Promise<void> {
    const { id, office, host, onLetters } = this.parts;
    const { signal } = this.closing;
    let inbox: Queue<Letter, unknown> | undefined;
    while (!signal.aborted) {
      try {
        inbox ??= this.queueOn(await office.inbox(id));
        onLetters(await inbox.pollSeveral(BATCH, Infinity, signal));
      } catch (error) {
        if (signal.aborted) return;
        host.logger.debug(`An executor's inbox cannot be read: ${messageOf(error)}`);
        await sleep(RETRY_MS * 5, undefined, { signal }).catch(ignore);
      }
    }
  }

  /** It ends with `close`, not with the instance, which counts as shut down before that. */
  private queueOn(store: QueueStore<unknown>): Queue<Letter, unknown> {
    const host: GridHost = {
      ...this.parts.host,
      requireRunning: () => this.closing.signal.throwIfAborted(),
      onShutdown: (close) => (this.closers.push(close), ignore),
    };
    return new Queue(host, 'inbox', store);
  }
}
