import { createHash, randomInt, randomUUID } from 'node:crypto';
import { IllegalStateError, ignore, invalidOption, type KeyId } from '@jcache/cache-api';
import { encodeKey, keyText } from '../../values/keys.js';
import { AS_TEXT } from '../messaging/coding.js';
import type { InstanceScope } from '../messaging/instance-scope.js';
import { readWaitOptions, type WaitOptions } from '../messaging/wait-options.js';
import type { ExecutorMember, IExecutorService, Task, TaskOutcome } from './api.js';
import { Calls, noWorker, type Submission } from './calls.js';
import type { Letter } from './letters.js';
import { MemoryOffice, type Office, type Participant } from './office.js';
import { Post } from './post.js';
import { leaseOf, Presence } from './presence.js';
import { Worker } from './worker.js';

const DEFAULT_TIMEOUT_MS = 30_000;

function requireTaskName(task: unknown): void {
  if (typeof task === 'string' && task !== '') return;
  throw invalidOption('A task', task, 'the name under which a function is registered');
}

function submissionOf(task: string, input: unknown, options: WaitOptions = {}): Submission {
  requireTaskName(task);
  const { timeout = DEFAULT_TIMEOUT_MS, signal } = readWaitOptions(options, `The task '${task}'`);
  signal?.throwIfAborted();
  return { task, input: AS_TEXT.encode(input), timeout, deadline: performance.now() + timeout, signal };
}

/** Rendezvous hashing: when a worker comes or goes, only its own keys move. */
function pickByHash(workers: readonly Participant[], key: KeyId): Participant {
  const weigh = ({ id }: Participant): string =>
    createHash('sha256')
      .update(id + keyText(key))
      .digest('hex');
  return workers.reduce((best, worker) => (weigh(worker) > weigh(best) ? worker : best));
}

class Executor implements Omit<IExecutorService, 'getName'> {
  private readonly id = randomUUID();
  private readonly presence: Presence;
  private readonly post: Post;
  private readonly worker: Worker;
  private readonly calls: Calls;
  /** For each task, whose turn it is. */
  private readonly turns = new Map<string, number>();
  private joining: Promise<void> | undefined;

  constructor(
    private readonly scope: InstanceScope,
    private readonly name: string,
    private readonly office: Office,
  ) {
    const { id } = this;
    const { host, instance } = scope;
    const lease = leaseOf(instance);
    this.post = new Post({ id, office, host, patience: lease, onLetters: (letters) => this.receive(letters) });
    this.calls = new Calls(id, this.post);
    this.worker = new Worker(({ from, call }, answer) => {
      this.presence.track(from);
      this.post.dispatch(from, { type: 'reply', call, answer });
    });
    this.presence = new Presence({
      id,
      office,
      instance,
      lease,
      tasks: () => this.worker.taskNames,
      onGone: (gone) => this.calls.onGone(gone),
    });
    host.onShutdown(() => this.close());
  }

  async register<Input, Result>(task: string, run: Task<Input, Result>): Promise<void> {
    this.scope.host.requireRunning();
    requireTaskName(task);
    if (typeof run !== 'function') throw invalidOption(`The task '${task}'`, run, 'a function');
    if (!this.worker.add(task, run as Task)) {
      const message = `This instance has already registered '${task}' with the executor '${this.name}'. Unregister it first.`;
      throw new IllegalStateError(message, { code: 'JCACHE_TASK_EXISTS' });
    }
    this.post.open();
    await this.presence.announce().catch((error: unknown) => {
      this.worker.delete(task);
      throw error;
    });
  }

  async unregister(task: string): Promise<boolean> {
    if (!this.worker.delete(task)) return false;
    // If this fails, the next beat does it.
    await Promise.all([this.presence.announce().catch(ignore), this.worker.finished(task)]);
    await this.post.flush();
    return true;
  }

  async getMembers(): Promise<ExecutorMember[]> {
    this.scope.host.requireRunning();
    return (await this.presence.roster()).filter(({ tasks }) => tasks.length > 0).map((each) => this.memberOf(each));
  }

  async submit<Result>(task: string, input?: unknown, options?: WaitOptions): Promise<Result> {
    const submission = submissionOf(task, input, options);
    const workers = await this.workersFor(task);
    const turn = this.turns.get(task) ?? randomInt(workers.length);
    this.turns.set(task, turn + 1);
    return this.call(submission, workers[turn % workers.length]);
  }

  async submitToMember<Result>(
    task: string,
    input: unknown,
    member: { readonly uuid: string },
    options?: WaitOptions,
  ): Promise<Result> {
    const submission = submissionOf(task, input, options);
    if (typeof member?.uuid !== 'string') throw invalidOption('The member', member, 'one from getMembers()');
    const worker = (await this.workersFor(task)).find(({ uuid }) => uuid === member.uuid);
    if (!worker) throw noWorker(task, `on the member ${member.uuid}, or that has left`);
    return this.call(submission, worker);
  }

  async submitToKeyOwner<Result>(task: string, input: unknown, key: unknown, options?: WaitOptions): Promise<Result> {
    const submission = submissionOf(task, input, options);
    const id = encodeKey(key);
    const workers = await this.workersFor(task);
    const owner = this.office.ownerOf(id);
    return this.call(submission, workers.find(({ uuid }) => uuid === owner) ?? pickByHash(workers, id));
  }

  async submitToAllMembers<Result>(
    task: string,
    input?: unknown,
    options?: WaitOptions,
  ): Promise<TaskOutcome<Result>[]> {
    const submission = submissionOf(task, input, options);
    const workers = await this.workersFor(task);
    const outcomes = await Promise.allSettled(workers.map((worker) => this.call<Result>(submission, worker)));
    if (outcomes.some(({ status }) => status === 'rejected')) submission.signal?.throwIfAborted();
    return outcomes.map((outcome, index) => ({ member: this.memberOf(workers[index]), ...outcome }));
  }

  private async workersFor(task: string): Promise<Participant[]> {
    this.scope.host.requireRunning();
    this.post.open();
    // A caller is on the roster too, so that its inbox is removed if it dies.
    await (this.joining ??= this.presence.announce().catch(ignore));
    const workers = (await this.presence.roster()).filter(({ tasks }) => tasks.includes(task));
    if (workers.length === 0) throw noWorker(task, `with the executor '${this.name}'`);
    return workers;
  }

  private async call<Result>(submission: Submission, worker: Participant): Promise<Result> {
    this.scope.host.requireRunning();
    return (await this.calls.make(submission, worker)) as Result;
  }

  private memberOf({ id, uuid, address, tasks }: Participant): ExecutorMember {
    return { uuid, address, localMember: id === this.id, tasks: [...tasks] };
  }

  private receive(letters: readonly Letter[]): void {
    for (const letter of letters) {
      if (letter.type === 'task') this.worker.start(letter);
      else if (letter.type === 'cancel') this.worker.cancel(letter.call);
      else this.calls.answer(letter.call, letter.answer);
    }
  }

  private async close(): Promise<void> {
    const message = `The instance was shut down before the executor '${this.name}' had a task's result.`;
    this.calls.close(new IllegalStateError(message, { code: 'JCACHE_CLOSED' }));
    const leaving = this.presence.leave().catch(ignore);
    this.worker.close();
    await leaving;
    await this.post.close();
  }
}

export async function openExecutor(scope: InstanceScope, name: string): Promise<Executor> {
  const { connection } = scope.host;
  const office = connection
    ? (await import('./cluster-office.js')).clusterOffice(connection, name)
    : scope.shared.named('executor data', name, () => new MemoryOffice());
  return new Executor(scope, name, office);
}
