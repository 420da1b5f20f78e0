import { ignore, type KeyId } from '@jcache/cache-api';

/** The calls of one key that are under way. */
interface Line {
  lastChange?: Promise<unknown>;
  /** The calls since then, and that one. */
  readonly open: Set<Promise<unknown>>;
  count: number;
}

/** Lets later calls go ahead, because this one has to wait for another's lock or for a store. */
export type GiveWay = () => void;

/** Has this process's calls of a key take effect in the order that they were made. Reads overlap. */
export class CallOrder {
  private readonly lines = new Map<KeyId, Line>();

  read<T>(ids: readonly KeyId[], call: () => Promise<T>): Promise<T> {
    return this.inLine(ids, false, call);
  }

  change<T>(ids: readonly KeyId[], call: (giveWay: GiveWay) => Promise<T>): Promise<T> {
    return this.inLine(ids, true, call);
  }

  /** Settles once the changes made so far, of one key or of all, are done or have given way. */
  async changed(id?: KeyId): Promise<void> {
    const lines = id === undefined ? [...this.lines.values()] : [this.lines.get(id)];
    for (const change of lines.map((line) => line?.lastChange)) await change;
  }

  private async inLine<T>(ids: readonly KeyId[], changes: boolean, call: (giveWay: GiveWay) => Promise<T>): Promise<T> {
    let giveWay: GiveWay = ignore;
    const passed = new Promise<void>((resolve) => (giveWay = resolve));
    const earlier = new Set<Promise<unknown>>();
    const lines = ids.map((id) => {
      const line = this.lines.get(id) ?? { open: new Set(), count: 0 };
      this.lines.set(id, line);
      if (changes) {
        for (const each of line.open) earlier.add(each);
        line.open.clear();
        line.lastChange = passed;
      } else if (line.lastChange) earlier.add(line.lastChange);
      line.open.add(passed);
      line.count++;
      return line;
    });
    try {
      for (const each of earlier) await each;
      return await call(giveWay);
    } finally {
      giveWay();
      lines.forEach((line, at) => {
        line.open.delete(passed);
        if (--line.count === 0) this.lines.delete(ids[at]);
      });
    }
  }
}
