import { invalidOption, MAX_TIMER_MS, requireKnownOptions, toMillis, type DurationInput } from '@jcache/cache-api';

/** How long a call may wait. */
export interface WaitOptions {
  timeout?: DurationInput;
  /** Ends the wait: the call rejects with the signal's reason. */
  signal?: AbortSignal;
}

/** Checks the options. The timeout is in milliseconds. */
export function readWaitOptions(options: WaitOptions, owner: string): { timeout?: number; signal?: AbortSignal } {
  if (options instanceof AbortSignal) return { signal: options };
  requireKnownOptions(options, ['timeout', 'signal'], owner);
  const { timeout, signal } = options;
  if (signal !== undefined && !(signal instanceof AbortSignal)) {
    throw invalidOption(`${owner}: signal`, signal, 'an AbortSignal');
  }
  return { timeout: timeout === undefined ? undefined : toMillis(timeout, `${owner}: timeout`), signal };
}

/** `setTimeout` for any delay, `Infinity` included. Gives the function that cancels it. */
export function after(delay: number, action: () => void): () => void {
  let timer: NodeJS.Timeout | undefined;
  const start = (left: number): void => {
    timer = left > MAX_TIMER_MS ? setTimeout(start, MAX_TIMER_MS, left - MAX_TIMER_MS) : setTimeout(action, left);
  };
  if (delay !== Infinity) start(delay);
  return () => clearTimeout(timer);
}
