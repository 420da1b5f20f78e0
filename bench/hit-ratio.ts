import type { Outcome } from './rows.js';
import type { Replay } from './samples/traces.js';

const LEAD_OVER_CAFFEINE = 1.5;
const LAG_BEHIND_LRU = 1.5;

export interface HitRatioRow {
  id: string;
  measure: string;
  target: string;
  /** Gives a text where the traces lack what it needs. */
  judge(replays: Replay[]): Outcome | string;
}

export const mean = (values: number[]): number => values.reduce((sum, value) => sum + value, 0) / values.length;
const points = (difference: number): string => `${difference < 0 ? '' : '+'}${difference.toFixed(2)}`;

function rowsFor(kind: 'integer' | 'string'): HitRatioRow[] {
  const ours = (replay: Replay): number => replay[`${kind}Keys`];
  const lead = (replay: Replay): number => ours(replay) - replay.lru;
  return [
    {
      id: `traces-mean-${kind}`,
      measure: `mean hit ratio, ${kind} keys`,
      target: `≥ Caffeine + ${LEAD_OVER_CAFFEINE} points`,
      judge(replays) {
        const known = replays.filter(({ caffeine }) => caffeine !== undefined);
        if (known.length === 0) return "no expected.json gives Caffeine's figures";
        const [value, caffeine] = [mean(known.map(ours)), mean(known.map((replay) => replay.caffeine!))];
        return {
          measured: `${points(value - caffeine)} (${value.toFixed(2)} / ${caffeine.toFixed(2)} %)`,
          met: value - caffeine >= LEAD_OVER_CAFFEINE,
        };
      },
    },
    {
      id: `traces-worst-${kind}`,
      measure: `worst record, ${kind} keys`,
      target: `≥ LRU - ${LAG_BEHIND_LRU} points`,
      judge(replays) {
        const [worst] = replays.toSorted((a, b) => lead(a) - lead(b));
        return {
          measured: `${points(lead(worst))} (${worst.trace} at ${worst.size})`,
          met: lead(worst) >= -LAG_BEHIND_LRU,
        };
      },
    },
  ];
}

export const HIT_RATIO_ROWS = [...rowsFor('integer'), ...rowsFor('string')];
