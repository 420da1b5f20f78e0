import { ConfigurationException, messageOf } from '@jcache/cache-api';
import type { SpringEnvironment } from '@jcache/provider/config/spring/environment';
import type { Wish } from '../decorators/dependency.js';

const LONE_PLACEHOLDER = /^\$\{([^:${}]+)(?::[^{}]*)?\}$/;
const ISO_DATE = /^(\d{4}-\d\d-\d\d)(?:T\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[+-]\d\d:\d\d)?)?$/;

function dateOf(text: string): Date | undefined {
  const day = ISO_DATE.exec(text)?.[1];
  if (day === undefined || Number.isNaN(Date.parse(text))) return undefined;
  // The parser takes 30 February for a day in March.
  return new Date(day).toISOString().startsWith(day) ? new Date(text) : undefined;
}

/** What a `@Value` stands for. A message never quotes the property's text, which may be a secret. */
export function propertyValue({ text, type }: NonNullable<Wish['value']>, environment: SpringEnvironment): unknown {
  const name = LONE_PLACEHOLDER.exec(text)?.[1];
  if (type === Array && name !== undefined && environment.has(name)) return environment.getList(name);
  const resolved = environment.resolve(text);
  const refuse = (valid: string, cause?: unknown): never => {
    throw new ConfigurationException(`'${text}' must be ${valid}.`, cause === undefined ? {} : { cause });
  };

  const trimmed = resolved.trim();
  if (type === Array) return trimmed === '' ? [] : trimmed.split(/\s*,\s*/);
  if (type === Number) return trimmed === '' || Number.isNaN(Number(trimmed)) ? refuse('a number') : Number(trimmed);
  if (type === Boolean) {
    if (/^(true|on|yes|1)$/i.test(trimmed)) return true;
    return /^(false|off|no|0)$/i.test(trimmed) ? false : refuse('true or false');
  }
  // Called as a function, Date ignores its argument.
  if (type === Date) return dateOf(trimmed) ?? refuse('an ISO 8601 date, such as 2030-01-31 or 2030-01-31T12:00Z');
  try {
    return type === undefined ? resolved : type(resolved);
  } catch (error) {
    return refuse(`something that its converter takes (${messageOf(error).replaceAll(resolved || /$^/g, '…')})`, error);
  }
}
