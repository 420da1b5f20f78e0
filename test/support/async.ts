import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';

export { nextTurn };

/** A promise that the test settles when it chooses. */
export function gate<T = any>() {
  let open!: (value?: T) => void;
  let fail!: (error: unknown) => void;
  const promise = new Promise<T>((resolve, reject) => {
    open = resolve as typeof open;
    fail = reject;
  });
  return { promise, open, fail };
}

/** The error that an action throws or rejects with. Fails if there is none. */
export async function failureOf(action: Promise<unknown> | (() => unknown)): Promise<any> {
  try {
    await (typeof action === 'function' ? action() : action);
  } catch (error) {
    return error;
  }
  throw new Error('Expected a failure, but the action succeeded');
}

/** Repeats an assertion until it holds, for what a real server does in its own time. */
export async function eventually<T>(assertion: () => T | Promise<T>, limitMs = 10_000): Promise<T> {
  for (const end = performance.now() + limitMs; ; await sleep(10)) {
    try {
      return await assertion();
    } catch (error) {
      if (performance.now() > end) throw error;
    }
  }
}
