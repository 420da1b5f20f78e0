import { messageOf } from '@jcache/cache-api';
import { SCRIPT, SCRIPT_SHA, type Argument } from '../lua/script.js';
import type { SendOptions, Wire } from './wire.js';

export const ANY_MEMBER = Symbol('any member');

export interface Request {
  /** A key of the bucket, to route by. */
  readonly key: string;
  /** A `GET` or an `EVALSHA`. */
  readonly args: Argument[];
  /** The member that it may change; `undefined` for a read, which is safe to repeat. */
  readonly changes: string | typeof ANY_MEMBER | undefined;
  readonly options?: SendOptions;
}

export interface Outcomes<R> {
  succeed(request: R, reply: unknown): void;
  fail(request: R, error: unknown): void;
}

function conflict({ changes: a }: Request, { changes: b }: Request): boolean {
  return a !== undefined && (a === b || a === ANY_MEMBER || b === ANY_MEMBER);
}

/**
 * Pipelines the requests of one bucket, and keeps their order when the server has forgotten the script: new requests
 * wait until all in flight are answered, and then those that were refused go first, with the reads behind them.
 */
export class Lane<R extends Request> {
  private inFlight = 0;
  private hasSentScript = false;
  private refused: R[] | undefined;
  private held: R[] = [];

  constructor(
    private readonly wire: Wire,
    private readonly outcomes: Outcomes<R>,
  ) {}

  send(request: R): void {
    if (this.refused) {
      this.held.push(request);
      return;
    }
    let { args } = request;
    if (!this.hasSentScript && args[1] === SCRIPT_SHA) {
      args = ['EVAL', SCRIPT, ...args.slice(2)];
      this.hasSentScript = true;
    }
    this.inFlight++;
    this.wire.send(request.key, args, request.options).then(
      (reply) => this.onReply(request, reply),
      (error: unknown) => this.onError(request, error),
    );
  }

  private onReply(request: R, reply: unknown): void {
    if (this.refused && request.changes === undefined) {
      this.refused.push(request);
    } else {
      if (this.refused) this.failOvertaken(this.refused, request);
      this.outcomes.succeed(request, reply);
    }
    this.onAnswered();
  }

  private onError(request: R, error: unknown): void {
    if (messageOf(error).startsWith('NOSCRIPT')) (this.refused ??= []).push(request);
    else this.outcomes.fail(request, error);
    this.onAnswered();
  }

  /** Another process loaded the script in the middle of our pipeline. An earlier write must not land on a later one. */
  private failOvertaken(refused: R[], later: R): void {
    this.refused = refused.filter((earlier) => !conflict(earlier, later));
    for (const earlier of refused.filter((earlier) => conflict(earlier, later))) {
      this.outcomes.fail(earlier, new Error('TRYAGAIN the script cache was flushed, and a later write went first'));
    }
  }

  private onAnswered(): void {
    if (--this.inFlight > 0 || !this.refused) return;
    const inOrder = [...this.refused, ...this.held];
    this.refused = undefined;
    this.held = [];
    this.hasSentScript = false;
    for (const request of inOrder) this.send(request);
  }
}
