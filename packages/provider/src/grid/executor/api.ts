import { lazy } from '../lazy.js';
import type { InstanceScope } from '../messaging/instance-scope.js';
import type { WaitOptions } from '../messaging/wait-options.js';

/** What a running task is given beside its input. */
export interface TaskContext {
  /** Aborted once nobody waits for the result: at the deadline, on the caller's abort, or on a shutdown. */
  readonly signal: AbortSignal;
}

/** A function that an executor runs. Its input, result and errors travel as copies. */
export type Task<Input = unknown, Result = unknown> = (input: Input, context: TaskContext) => Result | Promise<Result>;

/** An instance that has registered tasks with an executor. */
export interface ExecutorMember {
  /** A member's own uuid. A client has one for this executor alone. */
  readonly uuid: string;
  /** A member's address, or a client's host name and process id. */
  readonly address: string;
  /** Whether it is the instance that asked. */
  readonly localMember: boolean;
  readonly tasks: readonly string[];
}

/** How a task ended on one member. */
export type TaskOutcome<Result = unknown> = PromiseSettledResult<Result> & { readonly member: ExecutorMember };

/**
 * Runs functions in the Node processes that registered them by name. A submission runs at most once, and has a
 * `timeout` of 30 seconds by default. It rejects with `JCACHE_MISSING_WORKER`, `JCACHE_TASK_FAILED` (whose `cause` is what
 * the task threw), `JCACHE_TASK_TIMEOUT` or `JCACHE_MEMBER_LEFT`.
 */
export interface IExecutorService {
  getName(): string;
  /** Makes this instance run the task for anyone who submits it, from the time that this resolves. */
  register<Input, Result>(task: string, run: Task<Input, Result>): Promise<void>;
  /** Takes no more submissions of the task, and waits for those that run. False if it was not registered. */
  unregister(task: string): Promise<boolean>;
  /** The instances that have registered any task. */
  getMembers(): Promise<ExecutorMember[]>;
  /** To any member that has the task; they take turns. */
  submit<Result = unknown>(task: string, input?: unknown, options?: WaitOptions): Promise<Result>;
  /** To one from `getMembers()`, here or on the instance's `getCluster()`. */
  submitToMember<Result = unknown>(
    task: string,
    input: unknown,
    member: { readonly uuid: string },
    options?: WaitOptions,
  ): Promise<Result>;
  /**
   * To the member that holds the key's data. If that has no such task, as where all workers are clients, the key's hash
   * picks one that has: the same for every caller while the workers stay the same.
   */
  submitToKeyOwner<Result = unknown>(
    task: string,
    input: unknown,
    key: unknown,
    options?: WaitOptions,
  ): Promise<Result>;
  /** To each member that has the task. One's failure does not hide the others' results. */
  submitToAllMembers<Result = unknown>(
    task: string,
    input?: unknown,
    options?: WaitOptions,
  ): Promise<TaskOutcome<Result>[]>;
}

const METHODS = [
  'register',
  'unregister',
  'getMembers',
  'submit',
  'submitToMember',
  'submitToKeyOwner',
  'submitToAllMembers',
] as const;

export function executorOf(scope: InstanceScope, name: string): IExecutorService {
  return scope.named('executor', name, () => ({
    getName: () => name,
    ...lazy(METHODS, async (): Promise<Omit<IExecutorService, 'getName'>> =>
      (await import('./executor.js')).openExecutor(scope, name),
    ),
  }));
}
