// JSR-107 for one key, as plainly as it can be said. It shares no code with the product.

/** A cache's settings. Times are in milliseconds; a missing time keeps the deadline. */
export interface Settings {
  creation: number;
  access?: number;
  update?: number;
  /** No access keeps an entry longer than this after its last write. */
  limit?: number;
  writeThrough: boolean;
}

/** The value that every writer refuses. */
export const UNWRITABLE = 3;

export class WriterFailure extends Error {}

export class ReferenceEntry {
  now = 0;
  /** The value of the running load that may still store. */
  loading: number | undefined;
  /** The call that has told the writer of a change, and has yet to apply it. */
  owedBy: number | undefined;
  /** What the writer was told, and the listeners apart from expiry. */
  written: string[] = [];
  events: string[] = [];
  counts = { hits: 0, misses: 0, puts: 0, removals: 0 };
  private stored: number | undefined;
  private deadline = 0;
  private limit = Infinity;

  constructor(readonly settings: Settings) {}

  get value() {
    return this.now < this.deadline ? this.stored : undefined;
  }

  copy(): ReferenceEntry {
    const lists = { written: [...this.written], events: [...this.events], counts: { ...this.counts } };
    return Object.assign(new ReferenceEntry(this.settings), this, lists);
  }

  /** Counts a hit or a miss. */
  look() {
    this.counts[this.value === undefined ? 'misses' : 'hits']++;
    return this.value;
  }

  touch() {
    const { value } = this;
    const { access } = this.settings;
    if (value !== undefined && access !== undefined) this.deadline = Math.min(this.now + access, this.limit);
    return value;
  }

  read() {
    this.look();
    return this.touch();
  }

  /** Stores without the writer or the statistics, as a load does. False if the value expired on creation. */
  store(value: number) {
    const { creation, update, limit = Infinity } = this.settings;
    const creating = this.value === undefined;
    const lifetime = creating ? creation : update;
    this.loading = undefined;
    if (creating && lifetime === 0) return false;
    this.events.push(`${creating ? 'created' : 'updated'} ${value}`);
    this.stored = value;
    this.limit = this.now + limit;
    if (lifetime !== undefined) this.deadline = Math.min(this.now + lifetime, this.limit);
    return true;
  }

  put(value: number) {
    if (this.settings.writeThrough) {
      if (value === UNWRITABLE) throw new WriterFailure();
      this.written.push(`write ${value}`);
    }
    const stored = this.store(value);
    if (stored) this.counts.puts++;
    return stored;
  }

  remove() {
    if (this.settings.writeThrough) this.written.push('delete');
    return this.drop();
  }

  /** Removes without the writer. */
  drop() {
    const { value } = this;
    this.clear();
    if (value === undefined) return false;
    this.events.push(`removed ${value}`);
    this.counts.removals++;
    return true;
  }

  clear() {
    this.stored = this.loading = undefined;
  }
}
