import { wrongType } from './errors.js';

/**
 * A Java regular expression. Unicode mode makes syntax that only Java has an error instead of a different pattern, so
 * what Java allows and that mode does not (any escaped punctuation, `[\w-.]`) is rewritten.
 */
export function toRegExp(pattern: unknown, extent: 'whole' | 'first' | 'all'): RegExp {
  if (typeof pattern !== 'string') throw wrongType('a pattern as a string', pattern);
  const [prefix, flags] = /^\(\?([ims]+)\)/.exec(pattern) ?? ['', ''];
  const body = pattern
    .slice(prefix.length)
    .replace(/\\([^a-zA-Z\d])|(\\[dswDSW])-/gu, (_, literal?: string, shorthand?: string) =>
      literal === undefined ? `${shorthand}\\x2d` : `\\u{${literal.codePointAt(0)?.toString(16)}}`,
    );
  const anywhere = new RegExp(body, `${flags}u${extent === 'all' ? 'g' : ''}`);
  return extent === 'whole' ? new RegExp(`(?<![^])(?:${body})(?![^])`, anywhere.flags) : anywhere;
}

/** Java's `split`: groups add no parts, and empty parts at the end are dropped unless there is a limit. */
export function split(text: string, pattern: unknown, limit: number): string[] {
  const parts: string[] = [];
  let start = 0;
  for (const match of text.matchAll(toRegExp(pattern, 'all'))) {
    if (parts.length === limit - 1) break;
    const end = match.index + match[0].length;
    if (end === 0) continue;
    parts.push(text.slice(start, match.index));
    start = end;
  }
  parts.push(text.slice(start));
  while (limit === 0 && text !== '' && parts.at(-1) === '') parts.pop();
  return parts;
}
