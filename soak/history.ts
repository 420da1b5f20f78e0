// What a soak records. Times are milliseconds on the machine's monotonic clock, which all its processes share.

export const now = (): number => Number(process.hrtime.bigint() / 1000n) / 1000;

export interface Span {
  readonly start: number;
  readonly end: number;
}

/** What the source answers, and so what the caches hold. */
export interface Row {
  readonly key: string;
  readonly version: number;
  /** The run of the reading method that gave it. A put's value has none. */
  readonly load?: Span & { readonly process: number };
}

interface Call extends Span {
  readonly process: number;
  readonly key: string;
}

export interface Read extends Call {
  readonly kind: 'read';
  readonly near: boolean;
  readonly row: Row;
}

/** A decorated method that gave the key a new version, and then put or evicted it. */
export interface Change extends Call {
  readonly kind: 'change';
  readonly how: string;
  readonly version: number;
  /** Whether the error handler was told that the cache did not take it. */
  readonly failed: boolean;
}

export interface Moment {
  /** `engine error` is a call of the error handler; `problem` is whatever must never happen. */
  readonly kind: 'engine error' | 'problem';
  readonly process: number;
  readonly at: number;
  readonly text: string;
}

export interface MemorySample {
  readonly kind: 'memory';
  readonly process: number;
  readonly at: number;
  /** The heap and buffers, after a collection. */
  readonly bytes: number;
}

/** From the blow to a server until it runs again. */
export interface Fault extends Span {
  readonly kind: 'fault';
  readonly name: string;
}

export type Entry = Read | Change | Moment | MemorySample | Fault;

export interface History extends Span {
  readonly processes: number;
  readonly entries: readonly Entry[];
}

export function entriesOf<K extends Entry['kind']>({ entries }: History, kind: K): (Entry & { kind: K })[] {
  return entries.filter((entry): entry is Entry & { kind: K } => entry.kind === kind);
}
