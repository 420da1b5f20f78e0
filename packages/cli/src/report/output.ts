import { relative } from 'node:path';
import { placeOf, type Origin } from '@jcache/provider/config/origin';
import { masked, type Mask } from './masking.js';
import type { CacheReport, ConfigReport, Setting } from './report.js';

const HEADINGS = ['CACHE', 'SETTING', 'VALUE', 'FROM'];
/** A longer cell pushes its own row aside rather than widening the table. */
const WIDEST_COLUMN = 48;

export function valuesOf(settings: readonly Setting[]): Record<string, unknown> {
  const shown = settings.filter(({ value, tableOnly }) => value !== undefined && !tableOnly);
  return Object.fromEntries(shown.map(({ name, value }) => [name, value]));
}

export function toRecord({ settings, caches, nearCaches }: ConfigReport, mask: Mask): object {
  const recordOf = ({ settings, ...identity }: CacheReport): object => ({
    ...identity,
    ...(settings ? valuesOf(settings) : { defined: false }),
  });
  const record = {
    ...valuesOf(settings),
    nearCaches: nearCaches?.length ? nearCaches.map(recordOf) : undefined,
    caches: caches.map(recordOf),
    cachesInFile: caches.filter(({ probe }) => !probe).length,
  };
  return masked(record, mask) as object;
}

/** Never `none`, which is a value of its own: Spring's for caching that is off, and an eviction policy. */
function showAbsent(name: string): string {
  if (/ms$/i.test(name)) return 'never';
  return name === 'maxEntries' ? '(no limit)' : '(not set)';
}

function show(name: string, value: unknown): string {
  if (value == null || (typeof value === 'object' && Object.keys(value).length === 0)) return showAbsent(name);
  if (Array.isArray(value)) return value.join(', ');
  if (typeof value !== 'object') return String(value);
  return Object.entries(value)
    .map(([key, item]) => `${key}=${show(key, item)}`)
    .join(' ');
}

function sourceOf(origin: Origin | undefined): string {
  if (!origin) return 'default';
  const within = origin.file.startsWith(process.cwd());
  return placeOf({ ...origin, file: within ? relative('.', origin.file) : origin.file });
}

/** A file's text must not steer the terminal. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, (character) => `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`);
}

export function toTable({ settings, caches, nearCaches = [] }: ConfigReport, mask: Mask): string {
  const rowsOf = (title: string, shown: readonly Setting[]): string[][] =>
    shown
      .filter(({ value }) => value !== undefined)
      .map(({ name, value, origin }, index) => [
        index === 0 ? mask(title) : '',
        name,
        show(name, masked(value, mask)),
        sourceOf(origin),
      ]);
  const cacheRows = [...caches, ...nearCaches].flatMap(({ name, kind = 'near cache', matched, settings }) => {
    const title = `${kind} ${name}${matched ? ` (by ${matched})` : ''}`;
    return settings ? rowsOf(title, settings) : [[mask(title), 'defined', 'false', 'nothing in the file applies']];
  });
  const rows = [HEADINGS, ...rowsOf('(all)', settings), ...cacheRows].map((row) => row.map(printable));
  const widths = HEADINGS.map((_, column) =>
    rows.reduce((width, row) => Math.max(width, Math.min(row[column].length, WIDEST_COLUMN)), 0),
  );
  return rows
    .map(
      (row) =>
        `${row
          .map((cell, column) => cell.padEnd(widths[column]))
          .join('  ')
          .trimEnd()}\n`,
    )
    .join('');
}
