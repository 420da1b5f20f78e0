import {
  EntryProcessorException,
  CacheWriterException,
  IllegalStateError,
  chain,
  ignore,
  isThenable,
  messageOf,
  requirePresent,
  unwrapAs,
  wait,
  type Awaitable,
  type ClassOf,
  type KeyId,
  type MutableEntry,
  type Steps,
} from '@jcache/cache-api';
import type { StoredEntry } from '../stores/store.js';
import { decodeKey } from '../values/keys.js';
import { KEEP, REMOVE, TOUCH, update, type Decision } from './changes.js';
import type { CacheContext } from './context.js';
import { callLoader } from './loads/read-through.js';
import { valueOf } from './reads.js';

type State = 'untouched' | 'read' | 'loaded' | 'written' | 'cancelled' | 'removed';

/** Collects what a processor does, so that only the net effect is applied. */
class ProcessingEntry implements MutableEntry {
  readonly key: unknown;
  private state: State = 'untouched';
  /** What the processor set, or what was loaded, as the cache would hold it. */
  private pending: unknown;
  /** The processor's own copy of the value, so that it can change it in place and then set it. */
  private copy: unknown;
  private loading: Awaitable<void> | undefined;
  private mayLoad: boolean;
  private finished = false;
  private readonly clearsAtStart: number;

  constructor(
    private readonly context: CacheContext,
    id: KeyId,
    private readonly current: StoredEntry | undefined,
  ) {
    this.key = decodeKey(id);
    this.mayLoad = context.readsThrough && current === undefined;
    this.clearsAtStart = context.loads.clears;
  }

  get value(): unknown {
    if (!this.exists()) return undefined;
    if (this.state === 'untouched') this.state = 'read';
    const { context } = this;
    return (this.copy ??=
      this.state === 'read' ? valueOf(context, this.current) : context.copyForSharing(this.pending));
  }

  getKey(): unknown {
    return this.key;
  }

  getValue(): Awaitable<unknown> {
    if (this.mayLoad && this.state === 'untouched') {
      this.mayLoad = false;
      this.loading = chain(callLoader(this.context, this.key), (loaded) => {
        this.loading = undefined;
        if (loaded == null || this.state !== 'untouched') return;
        this.pending = this.context.admit(loaded);
        this.state = 'loaded';
      });
    }
    const value = chain(this.loading, () => this.value);
    // A processor that does not await it must not cause an unhandled rejection.
    if (isThenable(value)) value.then(undefined, ignore);
    return value;
  }

  exists(): boolean {
    if (this.state === 'untouched' || this.state === 'read') return this.current !== undefined;
    return this.state === 'written' || this.state === 'loaded';
  }

  setValue(value: unknown): void {
    this.requireRunning();
    this.pending = this.context.admit(requirePresent(value, 'A value'));
    this.copy = undefined;
    this.state = 'written';
  }

  remove(): void {
    this.requireRunning();
    this.state = this.state === 'written' && this.current === undefined ? 'cancelled' : 'removed';
  }

  unwrap<T>(type: ClassOf<T>): T {
    return unwrapAs([this], type, 'An entry');
  }

  finish(): Decision {
    this.finished = true;
    switch (this.state) {
      case 'read':
        return TOUCH;
      case 'removed':
        return REMOVE;
      case 'written':
        return { action: 'write', value: this.pending };
      case 'loaded':
        return this.context.loads.clears === this.clearsAtStart ? { action: 'fill', value: this.pending } : KEEP;
      default:
        return KEEP;
    }
  }

  private requireRunning(): void {
    if (this.finished)
      throw new IllegalStateError('The entry processor has finished. Await its work before it returns.');
  }
}

/** Runs a processor on one key and gives its result. */
export function* invoke(context: CacheContext, id: KeyId, process: (entry: MutableEntry) => unknown): Steps<unknown> {
  let result: unknown;
  function* decide(current: StoredEntry | undefined): Steps<Decision> {
    const entry = new ProcessingEntry(context, id, current);
    try {
      result = yield* wait(process(entry));
    } catch (cause) {
      entry.finish();
      throw processorFailure(context, cause);
    }
    return entry.finish();
  }
  try {
    yield* update(context, id, decide, { lockOutOthers: true });
  } catch (error) {
    throw error instanceof CacheWriterException ? processorFailure(context, error) : error;
  }
  return result;
}

export function processorFailure({ name }: CacheContext, cause: unknown): EntryProcessorException {
  if (cause instanceof EntryProcessorException) return cause;
  return new EntryProcessorException(`An entry processor on cache '${name}' failed: ${messageOf(cause)}`, { cause });
}
