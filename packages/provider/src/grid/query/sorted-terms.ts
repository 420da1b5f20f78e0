import { isAbove, isBelow, type Range, type TermValue } from './terms.js';

const LONGEST_RUN = 512;

/** The first index at which `isPast` holds, where it then holds for all later ones. */
function firstWhere<T>(items: readonly T[], isPast: (item: T) => boolean): number {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (isPast(items[middle])) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** Distinct values of one type in order. They are kept in short runs, so that a change moves few of them. */
export class SortedTerms {
  /** None is empty. */
  private readonly runs: TermValue[][] = [];

  add(value: TermValue): void {
    if (this.runs.length === 0) return void this.runs.push([value]);
    const [index, at] = this.placeOf(value);
    const run = this.runs[index];
    run.splice(at, 0, value);
    if (run.length > LONGEST_RUN) this.runs.splice(index + 1, 0, run.splice(LONGEST_RUN / 2));
  }

  /** The value must be there. */
  delete(value: TermValue): void {
    const [index, at] = this.placeOf(value);
    this.runs[index].splice(at, 1);
    if (this.runs[index].length === 0) this.runs.splice(index, 1);
  }

  *within(range: Range): Iterable<TermValue> {
    const { runs } = this;
    for (let index = firstWhere(runs, (run) => !isBelow(run.at(-1)!, range)); index < runs.length; index++) {
      for (const value of runs[index]) {
        if (isAbove(value, range)) return;
        if (!isBelow(value, range)) yield value;
      }
    }
  }

  private placeOf(value: TermValue): [run: number, at: number] {
    const reaching = firstWhere(this.runs, (run) => run.at(-1)! >= value);
    const index = Math.min(reaching, this.runs.length - 1);
    return [index, firstWhere(this.runs[index], (other) => other >= value)];
  }
}
