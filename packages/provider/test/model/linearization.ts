import type { ReferenceEntry } from './reference.js';

/** Something that happened to one key, at some moment from `start` to `end`. */
export interface Step {
  start: number;
  end: number;
  label: string;
  /** The states that it can lead to; none if the model disagrees with what was seen. It may change `entry`. */
  apply(entry: ReferenceEntry): ReferenceEntry[];
}

/**
 * Whether the steps have an order that keeps to their times, in which each agrees with the model and every state
 * is `plausible`, and whose last state is `complete`.
 */
export function isLinearizable(
  steps: Step[],
  initial: ReferenceEntry,
  { plausible, complete }: Record<'plausible' | 'complete', (entry: ReferenceEntry) => boolean>,
) {
  const deadEnds = new Set<string>();

  function search(left: Step[], entry: ReferenceEntry): boolean {
    if (left.length === 0) return complete(entry);
    const position = JSON.stringify([left.map((step) => steps.indexOf(step)), { ...entry, counts: undefined }]);
    if (deadEnds.has(position)) return false;
    deadEnds.add(position);

    const firstEnd = Math.min(...left.map(({ end }) => end));
    return left.some((step) => {
      if (step.start > firstEnd) return false;
      const rest = left.filter((other) => other !== step);
      return step.apply(entry.copy()).some((next) => plausible(next) && search(rest, next));
    });
  }

  return search(steps, initial);
}
