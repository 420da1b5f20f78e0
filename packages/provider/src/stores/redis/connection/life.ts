import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { ignore } from '@jcache/cache-api';

/** The span of some sockets and the work on them. Its first failure ends all of it; nothing in it reconnects. */
export class Life {
  private readonly controller = new AbortController();
  readonly signal: AbortSignal = this.controller.signal;

  constructor(parent?: Life) {
    setMaxListeners(0, this.signal);
    if (parent) this.onEnd(parent.onEnd(this.end));
  }

  get isOver(): boolean {
    return this.signal.aborted;
  }

  readonly end = (reason: unknown): void => this.controller.abort(reason);

  /** Gives a function that takes the listener off again. */
  onEnd(listener: (reason: unknown) => void): () => void {
    const tell = (): void => listener(this.signal.reason);
    if (this.isOver) tell();
    else this.signal.addEventListener('abort', tell, { once: true });
    return () => this.signal.removeEventListener('abort', tell);
  }

  /** Waits without holding the process open, and gives false if this has ended. */
  async pause(milliseconds: number): Promise<boolean> {
    await sleep(milliseconds, undefined, { signal: this.signal, ref: false }).catch(ignore);
    return !this.isOver;
  }
}

/** The wait before another attempt to connect. It varies, so that a fleet does not come back all at once. */
export function retryDelay(failures: number): number {
  return Math.min(25 * 2 ** failures, 1000) * (0.5 + Math.random() / 2);
}
