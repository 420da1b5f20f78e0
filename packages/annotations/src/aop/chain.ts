import { IllegalStateError, chain, ignore, isThenable } from '@jcache/cache-api';
import type { MethodInterceptor } from '../interceptor/method-interceptor.js';
import type { Advisor } from './advisors.js';
import { MethodCall, ProceedingCall, type Invocation } from './join-point.js';

/** Wraps a method's caching in its advice: by order, and then as listed. */
export function buildChain(method: MethodInterceptor, advisors: readonly Advisor[]): Invocation {
  const innermost: Invocation = (target, args) => method.proceed(target, args);
  return advisors
    .toSorted((a, b) => Number(a.order > b.order) - Number(a.order < b.order))
    .reduceRight((next, advisor) => keepingKind(method, layer(method, advisor, next)), innermost);
}

/** An asynchronous method gives a promise even if advice answers, or throws, at once. */
function keepingKind(method: MethodInterceptor, invoke: Invocation): Invocation {
  return (target, args) => {
    try {
      const result = invoke(target, args);
      return method.kind === 'async' && !isThenable(result) ? Promise.resolve(result) : result;
    } catch (error) {
      if (method.kind === 'async') return Promise.reject(error);
      throw error;
    }
  };
}

function layer(method: MethodInterceptor, { kind, run, label }: Advisor, next: Invocation): Invocation {
  /** A promise from advice must neither be dropped, since it may be a check, nor reach a synchronous caller. */
  function checked(answer: unknown, canWait: boolean): unknown {
    if (canWait || !isThenable(answer)) return answer;
    answer.then(undefined, ignore);
    throw new IllegalStateError(
      `${label} returned a promise, which ${method.label} cannot wait for. Declare the method async, or make the advice synchronous.`,
      { code: 'JCACHE_NOT_ASYNC' },
    );
  }

  if (kind === 'Around') {
    // Of a method that is not declared async, only its latest result tells what its callers expect.
    let promised: boolean | undefined;
    const proceed: Invocation = (target, args) => {
      const result = next(target, args);
      promised = isThenable(result);
      return result;
    };
    return (target, args) => {
      const answer = checked(run(new ProceedingCall(method, target, args, proceed)), promised !== false);
      return promised && !isThenable(answer) ? Promise.resolve(answer) : answer;
    };
  }
  if (kind === 'Before') {
    return (target, args) =>
      chain(checked(run(new MethodCall(method, target, args)), method.kind === 'async'), () => next(target, args));
  }
  return (target, args) => {
    const settle = (failed: boolean, outcome: unknown, canWait: boolean): unknown => {
      let answer: unknown;
      if (kind === 'After') answer = run(new MethodCall(method, target, args));
      else if (failed === (kind === 'AfterThrowing')) answer = run(new MethodCall(method, target, args), outcome);
      return chain(checked(answer, canWait), () => {
        if (failed) throw outcome;
        return outcome;
      });
    };
    let result: unknown;
    try {
      result = next(target, args);
    } catch (error) {
      return settle(true, error, method.kind === 'async');
    }
    if (!isThenable(result)) return settle(false, result, method.kind === 'async');
    return Promise.resolve(result).then(
      (value) => settle(false, value, true),
      (error: unknown) => settle(true, error, true),
    );
  };
}
