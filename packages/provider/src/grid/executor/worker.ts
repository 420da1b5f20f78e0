import { AsyncResource } from 'node:async_hooks';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { messageOf } from '@jcache/cache-api';
import { AS_TEXT } from '../messaging/coding.js';
import { after } from '../messaging/wait-options.js';
import type { Task } from './api.js';
import type { Answer, TaskLetter } from './letters.js';

interface Run {
  readonly task: string;
  /** Settles once the run has been answered or given up. */
  readonly ended: Promise<void>;
  /** With no answer, nobody is waiting for one. */
  stop(answer?: Answer): void;
}

function failure(thrown: unknown): Answer {
  const message = messageOf(thrown);
  try {
    return { outcome: 'threw', message, error: AS_TEXT.encode(thrown) };
  } catch {
    return { outcome: 'threw', message };
  }
}

async function answerOf(run: Task, input: string, signal: AbortSignal): Promise<Answer | undefined> {
  // A cancellation may have come with it.
  await nextTurn();
  if (signal.aborted) return undefined;
  try {
    return { outcome: 'returned', result: AS_TEXT.encode(await run(AS_TEXT.decode(input), { signal })) };
  } catch (thrown) {
    return failure(thrown);
  }
}

/** Runs the tasks that an instance has registered. */
export class Worker {
  private readonly tasks = new Map<string, Task>();
  private readonly runs = new Map<string, Run>();
  private isClosed = false;

  constructor(private readonly reply: (letter: TaskLetter, answer: Answer) => void) {}

  get taskNames(): string[] {
    return [...this.tasks.keys()];
  }

  /** False if the name is taken. */
  add(task: string, run: Task): boolean {
    if (this.tasks.has(task)) return false;
    // Bound, or it would act as the owner of the locks held by whoever first used the executor.
    this.tasks.set(task, AsyncResource.bind(run));
    return true;
  }

  delete(task: string): boolean {
    return this.tasks.delete(task);
  }

  async finished(task: string): Promise<void> {
    await Promise.all([...this.runs.values()].filter((run) => run.task === task).map(({ ended }) => ended));
  }

  start(letter: TaskLetter): void {
    const { call, task, input, timeout } = letter;
    const run = this.tasks.get(task);
    if (this.isClosed || !run) return this.reply(letter, { outcome: this.isClosed ? 'left' : 'unregistered' });
    const controller = new AbortController();
    let onEnd!: () => void;
    const ended = new Promise<void>((resolve) => (onEnd = resolve));
    const end = (answer?: Answer): void => {
      if (!this.runs.delete(call)) return;
      cancelTimer();
      if (answer) this.reply(letter, answer);
      onEnd();
    };
    const stop = (answer?: Answer): void => {
      end(answer);
      controller.abort();
    };
    // For a caller that dies before it can cancel.
    const cancelTimer = after(timeout, stop);
    this.runs.set(call, { task, ended, stop });
    void answerOf(run, input, controller.signal).then(end);
  }

  cancel(call: string): void {
    this.runs.get(call)?.stop();
  }

  close(): void {
    this.isClosed = true;
    for (const run of this.runs.values()) run.stop({ outcome: 'left' });
  }
}
