import { maskPasswords } from '@jcache/cache-api';
import { isSecretName } from '@jcache/provider/config/document/node';

export type Mask = (text: string) => string;

const HIDDEN = '***';

/** Hides what replacers gave, the values of variables with telling names, and passwords in URLs. */
export function secretMask(replaced: Iterable<string>, variables: Record<string, string>): Mask {
  const named = Object.entries(variables).flatMap(([name, value]) => (isSecretName(name) ? value : []));
  const secrets = [...replaced, ...named].filter((secret) => secret !== '').sort((a, b) => b.length - a.length);
  return (text) => secrets.reduce((masked, secret) => masked.replaceAll(secret, HIDDEN), maskPasswords(text));
}

/** A copy of a value with all its text masked, and nothing shown under a telling name. */
export function masked(value: unknown, mask: Mask): unknown {
  if (typeof value === 'string') return mask(value);
  if (Array.isArray(value)) return value.map((item) => masked(item, mask));
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(
    Object.entries(value).map(([name, item]) => [name, isSecretName(name) ? HIDDEN : masked(item, mask)]),
  );
}
