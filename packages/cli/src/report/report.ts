import type { Origin } from '@jcache/provider/config/origin';

/** One effective value. With no origin it is a default; with no value it does not apply. */
export interface Setting {
  readonly name: string;
  readonly value: unknown;
  readonly origin?: Origin;
  /** Not a field of the JSON record. */
  readonly tableOnly?: boolean;
}

export interface CacheReport {
  readonly name: string;
  readonly kind?: 'map' | 'cache';
  /** The name was asked about, and the file does not declare it. */
  readonly probe?: true;
  /** The pattern, default or template that applied. */
  readonly matched?: string | null;
  /** Absent where nothing applies. */
  readonly settings?: readonly Setting[];
}

export interface ConfigReport {
  readonly settings: readonly Setting[];
  readonly caches: readonly CacheReport[];
  readonly nearCaches?: readonly CacheReport[];
}
