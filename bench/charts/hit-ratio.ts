import type { Replay } from '../samples/traces.js';
import { chart, COLORS, element, MARGIN, text, WIDTH } from './svg.js';

const COLUMNS = 3;
const PANEL = { top: 100, width: (WIDTH - 2 * MARGIN) / COLUMNS, height: 230 };
const PLOT = { left: 44, top: 28, width: PANEL.width - 74, height: 160 };
const GRID_STEP = 10;

// Drawn in this order, so that jcache is on top.
const SERIES = [
  { key: 'optimal', label: 'optimal', style: { stroke: '#a8b1ba', 'stroke-width': 1.5, 'stroke-dasharray': '5 4' } },
  { key: 'lru', label: 'LRU', style: { stroke: COLORS.lru, 'stroke-width': 1.5 } },
  { key: 'caffeine', label: 'Caffeine', style: { stroke: COLORS.rival, 'stroke-width': 1.5 } },
  { key: 'integerKeys', label: 'jcache', style: { stroke: COLORS.jcache, 'stroke-width': 2.5 } },
] as const;

const seriesIn = (replays: Replay[]): (typeof SERIES)[number][] =>
  SERIES.filter(({ key }) => replays.every((replay) => replay[key] !== undefined));

function panel(replays: Replay[], index: number): string {
  const series = seriesIn(replays);
  const ratios = series.flatMap(({ key }) => replays.map((replay) => replay[key]!));
  const low = Math.floor(Math.min(...ratios) / GRID_STEP) * GRID_STEP;
  const high = Math.max(low + GRID_STEP, Math.ceil(Math.max(...ratios) / GRID_STEP) * GRID_STEP);
  const [smallest, largest] = [replays[0].size, replays.at(-1)!.size];
  const x = (size: number): number =>
    PLOT.left + (Math.log(size / smallest) / Math.log(largest / smallest) || 0) * PLOT.width;
  const y = (ratio: number): number => PLOT.top + ((high - ratio) / (high - low)) * PLOT.height;

  const parts = [text(PLOT.left, 14, replays[0].trace, { 'font-weight': 'bold' })];
  const tick = { fill: COLORS.muted, 'font-size': 11 };
  for (let ratio = low; ratio <= high; ratio += GRID_STEP) {
    parts.push(
      element('line', { x1: PLOT.left, x2: PLOT.left + PLOT.width, y1: y(ratio), y2: y(ratio), stroke: COLORS.grid }),
      text(PLOT.left - 8, y(ratio) + 4, `${ratio} %`, { ...tick, 'text-anchor': 'end' }),
    );
  }
  for (const { size } of replays) {
    parts.push(text(x(size), y(low) + 18, size.toLocaleString('en'), { ...tick, 'text-anchor': 'middle' }));
  }
  for (const { key, style } of series) {
    const points = replays.map((replay) => ({ cx: x(replay.size), cy: y(replay[key]!) }));
    const path = points.map(({ cx, cy }) => `${cx.toFixed(1)},${cy.toFixed(1)}`).join(' ');
    parts.push(
      element('polyline', { points: path, fill: 'none', ...style }),
      ...points.map((point) => element('circle', { ...point, r: 2.5, fill: style.stroke })),
    );
  }
  const [left, top] = [
    MARGIN + (index % COLUMNS) * PANEL.width,
    PANEL.top + Math.floor(index / COLUMNS) * PANEL.height,
  ];
  return element('g', { transform: `translate(${left} ${top})` }, parts.join('\n'));
}

/** A small chart for each trace. */
export function hitRatioChart(replays: Replay[]): string {
  const bySize = replays.toSorted((a, b) => a.size - b.size);
  const traces = [...new Set(replays.map(({ trace }) => trace))];
  const panels = traces.map((name) => bySize.filter(({ trace }) => trace === name)).map(panel);
  const legend = seriesIn(replays)
    .reverse()
    .flatMap(({ label, style }, index) => {
      const x = MARGIN + index * 110;
      return [element('line', { x1: x, x2: x + 24, y1: 74, y2: 74, ...style }), text(x + 30, 78, label)];
    });
  const height = PANEL.top + Math.ceil(traces.length / COLUMNS) * PANEL.height;
  const subtitle = 'Cache size in entries, on a logarithmic scale; each trace has its own axes. More is better.';
  return chart('Hit ratio by cache size', subtitle, height, [...legend, ...panels]);
}
