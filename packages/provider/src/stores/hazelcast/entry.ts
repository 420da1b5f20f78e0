import type { KeyId } from '@jcache/cache-api';
import type { StoredEntry } from '../store.js';
import type { ValueCodec } from './data/values.js';

const NOT_DECODED = Symbol('not decoded');

export class DataEntry implements StoredEntry {
  staleFor?: number;
  remaining?: number;
  private decoded: unknown = NOT_DECODED;

  constructor(
    readonly id: KeyId,
    /** The value's Data. */
    readonly version: Buffer,
    private readonly codec: ValueCodec,
  ) {}

  get value(): unknown {
    if (this.decoded === NOT_DECODED) this.decoded = this.codec.decode(this.version);
    return this.decoded;
  }
}
