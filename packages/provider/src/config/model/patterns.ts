import { ConfigurationException } from '@jcache/cache-api';

export function isPattern(name: string): boolean {
  return name.includes('*');
}

/** A name without the `@key` that picks its partition. */
function baseName(name: string): string {
  return name.split('@', 1)[0];
}

export function matchExactly<T>(parts: Readonly<Record<string, T>>, name: string): T | undefined {
  return parts[name] ?? parts[baseName(name)];
}

/** Hazelcast's rule: a pattern's first `*` stands for anything, and the one with most other characters wins. */
export function matchPattern<T>(parts: Readonly<Record<string, T>>, name: string): T | undefined {
  const base = baseName(name);
  const [best, next] = Object.keys(parts)
    .filter((pattern) => {
      const star = pattern.indexOf('*');
      if (star < 0 || base.length < pattern.length - 1) return false;
      return base.startsWith(pattern.slice(0, star)) && base.endsWith(pattern.slice(star + 1));
    })
    .sort((a, b) => b.length - a.length);
  if (next !== undefined && next.length === best.length) {
    throw new ConfigurationException(
      `The name '${name}' matches the patterns '${best}' and '${next}' equally well. Declare it by its exact name.`,
      { code: 'JCACHE_AMBIGUOUS_PATTERN' },
    );
  }
  return best === undefined ? undefined : parts[best];
}

export function match<T>(parts: Readonly<Record<string, T>>, name: string): T | undefined {
  return matchExactly(parts, name) ?? matchPattern(parts, name);
}

export function matchOrDefault<T>(parts: Readonly<Record<string, T>>, name: string): T | undefined {
  return match(parts, name) ?? parts.default;
}
