import { randomUUID } from 'node:crypto';
import { RESP_TYPES } from '@redis/client';
import { IllegalStateError, ignore, messageOf } from '@jcache/cache-api';
import type { RemoteOptions } from '../../engine.js';
import type { Bucket, Layout } from '../layout.js';
import { SCRIPT_SHA, type Argument, type Operation, type Replies } from '../lua/script.js';
import { Deadlines, within } from './deadlines.js';
import { connectionFailure, isRefusal, refusal, timedOut } from './failures.js';
import { ANY_MEMBER, Lane, type Outcomes, type Request } from './lane.js';
import { Life, retryDelay } from './life.js';
import { Subscriber, type Subscription } from './subscriber.js';
import type { Client, Dialler, Wire } from './wire.js';

interface Pending {
  resolve(reply: never): void;
  reject(error: unknown): void;
}

type Command = Request & Pending & { readonly bucket: Bucket };

/** Work that goes through no lane. */
interface Task extends Pending {
  run(wire: Wire): Promise<unknown>;
}

interface Session {
  readonly wire: Wire;
  readonly lanes: readonly Lane<Command>[];
}

/**
 * Gives every request a deadline, and replaces the connection whenever it fails or a reply is overdue. All that was
 * on the old one fails with it: nothing is ever sent twice, or after its caller was told that it failed.
 */
export class Connection {
  private readonly id = randomUUID();
  /** Counts the connections that were given up with requests on them. The script refuses those of an earlier one. */
  private generation = 0;
  private readonly pending: Deadlines<Command | Task>;
  private readonly subscriber: Subscriber;
  /** Set while connecting or connected. */
  private life: Life | undefined;
  private session: Session | undefined;
  private isFirstAttempt = true;
  private failures = 0;
  private retryTimer: NodeJS.Timeout | undefined;
  private closing: Promise<void> | undefined;
  private onIdle: (() => void) | undefined;
  /** How often it has connected. A server may have come back empty each time. */
  connects = 0;

  constructor(
    private readonly dialler: Dialler,
    readonly layout: Layout,
    private readonly options: RemoteOptions,
  ) {
    this.pending = new Deadlines(options.requestTimeout, (request) => this.onOverdue(request), true);
    this.subscriber = new Subscriber(dialler.clustered, options);
    void this.connect();
  }

  get(bucket: Bucket, member: string): Promise<string | null> {
    const key = bucket.prefix + member;
    return new Promise((resolve, reject) => {
      this.submit({ bucket, key, args: ['GET', key], changes: undefined, options: undefined, resolve, reject });
    });
  }

  getBytes(bucket: Bucket, member: string): Promise<Buffer | null> {
    const key = bucket.prefix + member;
    const options = { typeMapping: { [RESP_TYPES.BLOB_STRING]: Buffer } };
    return new Promise((resolve, reject) => {
      this.submit({ bucket, key, args: ['GET', key], changes: undefined, options, resolve, reject });
    });
  }

  /** Runs an operation of the script. `changes` is the member that it may change, or `null` if it only reads. */
  run<O extends Operation>(
    bucket: Bucket,
    operation: O,
    operands: readonly Argument[],
    changes: Request['changes'] | null = ANY_MEMBER,
  ): Promise<Replies[O]> {
    // No key is ever named as the prefix is. Declaring it makes a cluster refuse the script while the slot migrates,
    // when neither node has all the keys.
    const key = bucket.prefix;
    const args = ['EVALSHA', SCRIPT_SHA, '2', `${key}~fence:${this.id}`, key, operation];
    const all = (args as Argument[]).concat(String(this.generation), String(this.layout.database), operands);
    return new Promise((resolve, reject) => {
      this.submit({ bucket, key, args: all, changes: changes ?? undefined, options: undefined, resolve, reject });
    });
  }

  /** The clients of the masters, for `sendTo`. They fail once the connection has been replaced. */
  masters(): Promise<Client[]> {
    return this.perform((wire) => wire.masters());
  }

  sendTo<T>(master: Client, args: string[]): Promise<T> {
    return this.perform(async (wire) => {
      if ((await wire.masters()).includes(master)) return master.sendCommand<T>(args, { typeMapping: {} });
      throw new Error('TRYAGAIN the connection was replaced in the middle of a scan');
    });
  }

  /** Active when this settles. Gives the function that ends it. */
  async subscribe(subscription: Subscription): Promise<() => Promise<void>> {
    await this.masters();
    await holdingProcess(this.subscriber.add(subscription)).catch((error: unknown) => {
      const { description } = this.dialler;
      if (/^(NOPERM|ERR) /.test(messageOf(error))) throw refusal(description, error);
      throw connectionFailure(description, error, this.options.requestTimeout);
    });
    return () => holdingProcess(this.subscriber.remove(subscription));
  }

  /** Lets the requests that were sent finish first. */
  close(): Promise<void> {
    return (this.closing ??= this.drainAndEnd());
  }

  private async drainAndEnd(): Promise<void> {
    clearTimeout(this.retryTimer);
    if (this.session && this.pending.size > 0) await new Promise<void>((resolve) => (this.onIdle = resolve));
    for (const request of this.pending.items()) this.reject(request, this.closedError());
    const { life } = this;
    this.life = this.session = undefined;
    life?.end(this.closedError());
  }

  private closedError(): Error {
    return new IllegalStateError(`The connection to ${this.dialler.description} is closed.`, { code: 'JCACHE_CLOSED' });
  }

  private perform<T>(run: (wire: Wire) => Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => this.submit({ run, resolve, reject }));
  }

  private submit(request: Command | Task): void {
    if (this.closing) return request.reject(this.closedError());
    this.pending.add(request);
    if (this.session) this.send(request, this.session);
    else if (!this.life) void this.connect();
  }

  private send(request: Command | Task, { wire, lanes }: Session): void {
    if ('bucket' in request) return lanes[request.bucket.index].send(request);
    request.run(wire).then(
      (reply) => this.outcomes.succeed(request, reply),
      (error: unknown) => this.outcomes.fail(request, error),
    );
  }

  private readonly outcomes: Outcomes<Command | Task> = {
    succeed: (request, reply) => {
      if (this.settle(request)) request.resolve(reply as never);
    },
    fail: (request, error) => {
      if (!this.pending.has(request)) return;
      if (isRefusal(error)) this.reject(request, refusal(this.dialler.description, error));
      else this.life?.end(error);
    },
  };

  private settle(request: Command | Task): boolean {
    const wasPending = this.pending.delete(request);
    if (this.pending.size === 0) this.onIdle?.();
    return wasPending;
  }

  private reject(request: Command | Task, error: Error): void {
    if (this.settle(request)) request.reject(error);
  }

  private onOverdue(request: Command | Task): void {
    // At start-up, requests wait as long as connecting may take.
    if (this.isFirstAttempt) return;
    const error = timedOut(this.dialler.description, this.options.requestTimeout);
    if (this.session) this.life?.end(error);
    else this.reject(request, error);
  }

  private async connect(): Promise<void> {
    clearTimeout(this.retryTimer);
    const life = (this.life = new Life());
    life.onEnd((reason) => this.onLost(life, reason));
    try {
      const wire = await within(this.options.connectTimeout, this.dialler.dial(life));
      life.signal.throwIfAborted();
      // So that a write which goes through after a reconnect is heard by this process's listeners.
      await within(this.options.requestTimeout, this.subscriber.attach(wire, life)).catch(ignore);
      if (!life.isOver) this.begin(wire);
    } catch (error) {
      life.end(error);
    }
  }

  private begin(wire: Wire): void {
    const session = { wire, lanes: this.layout.buckets.map(() => new Lane<Command>(wire, this.outcomes)) };
    const waiting = this.pending.items();
    if (this.isFirstAttempt) for (const request of waiting) this.pending.add(request); // Their time starts now.
    this.session = session;
    this.isFirstAttempt = false;
    this.failures = 0;
    this.connects++;
    for (const request of waiting) this.send(request, session);
  }

  private onLost(life: Life, reason: unknown): void {
    if (life !== this.life) return;
    const { requestTimeout, connectTimeout, holdsProcess } = this.options;
    const error = connectionFailure(this.dialler.description, reason, this.session ? requestTimeout : connectTimeout);
    if (this.session && this.pending.size > 0) this.generation++;
    this.life = this.session = undefined;
    this.isFirstAttempt = false;
    for (const request of this.pending.items()) this.reject(request, error);
    if (this.closing) return;
    this.retryTimer = setTimeout(() => void this.connect(), retryDelay(this.failures++));
    if (!holdsProcess) this.retryTimer.unref();
  }
}

/** The sockets of subscriptions hold nothing open, but a caller who waits for one must. */
function holdingProcess<T>(work: Promise<T>): Promise<T> {
  const timer = setInterval(ignore, 60_000);
  return work.finally(() => clearInterval(timer));
}
