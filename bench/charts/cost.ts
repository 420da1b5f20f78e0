import { nameOf, peerSamples } from '../rows.js';
import { ASYNC_PEERS, SYNC_PEERS } from '../samples/peer-calls.js';
import { chart, COLORS, element, MARGIN, text, WIDTH } from './svg.js';

const BARS_LEFT = 230;
const BARS_WIDTH = WIDTH - BARS_LEFT - 90;
const LINE = 24;

/** A bar for each library, on one linear scale. */
export function costChart(medianOf: (sample: string) => number, machine: string): string {
  const groups = Object.entries({ async: ASYNC_PEERS, sync: SYNC_PEERS }).map(([kind, peers]) => ({
    title: `${kind} method`,
    bars: [
      { label: 'jcache @Cacheable', cost: medianOf(`jcache/${kind}`), fill: COLORS.jcache },
      { label: 'by hand, over lru-cache', cost: medianOf(`floor/${kind}`), fill: COLORS.lru },
      ...peerSamples(peers).map((sample) => ({ label: nameOf(sample), cost: medianOf(sample), fill: COLORS.rival })),
    ].sort((a, b) => a.cost - b.cost),
  }));
  const highest = Math.max(...groups.flatMap(({ bars }) => bars.map(({ cost }) => cost)));
  const parts: string[] = [];
  let y = 52;
  for (const { title, bars } of groups) {
    parts.push(text(MARGIN, (y += 1.5 * LINE), title, { 'font-weight': 'bold' }));
    for (const { label, cost, fill } of bars) {
      const width = (cost / highest) * BARS_WIDTH;
      const emphasis: Record<string, string> = fill === COLORS.jcache ? { fill, 'font-weight': 'bold' } : {};
      y += LINE;
      parts.push(
        text(BARS_LEFT - 10, y, label, { 'text-anchor': 'end', ...emphasis }),
        element('rect', { x: BARS_LEFT, y: y - 13, width, height: 17, fill }),
        text(BARS_LEFT + width + 6, y, `${Math.round(cost).toLocaleString('en')} ns`, emphasis),
      );
    }
  }
  return chart('Cost of a cache hit', `One argument, with a lifetime; less is better. ${machine}`, y + MARGIN, parts);
}
