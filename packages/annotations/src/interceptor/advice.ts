import { processWide } from '@jcache/cache-api';
import type { MethodInterceptor } from './method-interceptor.js';

/** Runs around a call of an intercepted method, outside its caching. `method.proceed(target, args)` goes on. */
type Adviser = (method: MethodInterceptor, target: unknown, args: unknown[]) => unknown;

/** The hook for aspects. While it is empty, a call pays one comparison for it. */
export const advice = processWide('advice', () => ({ adviser: undefined as Adviser | undefined }));
