import { randomUUID } from 'node:crypto';
import { CacheException } from '@jcache/cache-api';
import { AS_TEXT } from '../messaging/coding.js';
import { after } from '../messaging/wait-options.js';
import type { Answer } from './letters.js';
import type { Participant } from './office.js';
import type { Post } from './post.js';

export interface Submission {
  readonly task: string;
  readonly input: string;
  readonly timeout: number;
  /** By `performance.now()`. */
  readonly deadline: number;
  readonly signal: AbortSignal | undefined;
}

interface Call {
  readonly worker: string;
  answer(answer: Answer): void;
  giveUp(reason: unknown): void;
}

function taskTimeout({ task, timeout }: Submission): CacheException {
  const message = `The task '${task}' gave no result within ${timeout} ms, and may have run. Make it faster, or raise its timeout.`;
  return new CacheException(message, { code: 'JCACHE_TASK_TIMEOUT' });
}

export function noWorker(task: string, where: string): CacheException {
  const message = `The task '${task}' is not registered ${where}. Have a process register it first.`;
  return new CacheException(message, { code: 'JCACHE_MISSING_WORKER' });
}

/** What a task threw or, if that cannot be restored here, an error with its message. */
function causeOf({ error, message }: { error?: string; message: string }): unknown {
  try {
    return error === undefined ? new Error(message) : AS_TEXT.decode(error);
  } catch {
    return new Error(message);
  }
}

function resultOf(answer: Answer, task: string, { address }: Participant): unknown {
  switch (answer.outcome) {
    case 'returned':
      return AS_TEXT.decode(answer.result);
    case 'threw':
      throw new CacheException(`The task '${task}' failed on ${address}: ${answer.message}`, {
        code: 'JCACHE_TASK_FAILED',
        cause: causeOf(answer),
      });
    case 'unregistered':
      throw noWorker(task, `on ${address} any more`);
    case 'left':
      throw new CacheException(
        `The worker ${address} left before it answered the task '${task}', which may have run in part or in full. ` +
          'Submit it again if it is safe to repeat.',
        { code: 'JCACHE_MEMBER_LEFT' },
      );
  }
}

/** The submissions of one instance that have yet to be answered. */
export class Calls {
  private readonly open = new Map<string, Call>();

  constructor(
    private readonly id: string,
    private readonly post: Post,
  ) {}

  async make(submission: Submission, worker: Participant): Promise<unknown> {
    const { task, input, deadline, signal } = submission;
    signal?.throwIfAborted();
    const timeout = Math.ceil(deadline - performance.now());
    if (timeout <= 0) throw taskTimeout(submission);
    const call = randomUUID();
    const answer = await new Promise<Answer>((resolve, reject) => {
      const end = (): boolean => {
        cancelTimer();
        signal?.removeEventListener('abort', onAbort);
        return this.open.delete(call);
      };
      const cancel = (): void => this.post.dispatch(worker.id, { type: 'cancel', call }, sent);
      const giveUp = (reason: unknown): void => {
        if (end()) cancel();
        reject(reason);
      };
      const onAbort = (): void => giveUp(signal?.reason);
      const cancelTimer = after(timeout, () => giveUp(taskTimeout(submission)));
      signal?.addEventListener('abort', onAbort);
      this.open.set(call, {
        worker: worker.id,
        giveUp,
        answer(answer) {
          // A worker that only seemed dead must not start it later.
          if (end() && answer.outcome === 'left') cancel();
          resolve(answer);
        },
      });
      const letter = { type: 'task', call, from: this.id, task, input, timeout } as const;
      const sent = this.post.send(worker.id, letter, () => this.open.has(call));
      sent.catch(giveUp);
    });
    return resultOf(answer, task, worker);
  }

  answer(call: string, answer: Answer): void {
    this.open.get(call)?.answer(answer);
  }

  onGone(worker: string): void {
    for (const call of this.open.values()) if (call.worker === worker) call.answer({ outcome: 'left' });
  }

  close(reason: unknown): void {
    for (const call of this.open.values()) call.giveUp(reason);
  }
}
