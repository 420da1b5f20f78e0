import type { TimeUnit } from '@jcache/cache-api';

export const UNIT_MS: Readonly<Record<TimeUnit, number>> = {
  NANOSECONDS: 1e-6,
  MICROSECONDS: 1e-3,
  MILLISECONDS: 1,
  SECONDS: 1000,
  MINUTES: 60_000,
  HOURS: 3_600_000,
  DAYS: 86_400_000,
};

/** The suffixes of a time in Spring, Caffeine and Infinispan. */
export const SUFFIX_MS = { ms: 1, s: UNIT_MS.SECONDS, m: UNIT_MS.MINUTES, h: UNIT_MS.HOURS, d: UNIT_MS.DAYS };

/** Leaves out what is not set, so that spreading the result keeps what lies beneath. */
export function withoutUndefined<const T extends object>(record: T): T {
  return Object.fromEntries(Object.entries(record).filter(([, value]) => value !== undefined)) as T;
}
