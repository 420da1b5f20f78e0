import { closeSync, openSync, readSync } from 'node:fs';
import {
  ConfigurationException,
  MAX_TIMER_MS,
  messageOf,
  systemProperty,
  toMillis,
  type Awaitable,
} from '@jcache/cache-api';
import { MAX_SIZE, overLimit, tooLarge } from './limits.js';
import { nameOf, type Location } from './locate.js';

const DEFAULT_DEADLINE = '10s';
const MAX_REDIRECTS = 5;
const REDIRECTS = [301, 302, 303, 307, 308];
const CHUNK_SIZE = 65_536;

function unreadable(location: Location, problem: string, cause?: unknown): ConfigurationException {
  return new ConfigurationException(`The config ${nameOf(location)} cannot be read: ${problem}.`, {
    code: 'JCACHE_UNREADABLE_CONFIG',
    cause,
  });
}

/** A location's bytes, refusing more than `limit`. Only a URL gives a promise. */
export function readBytes(location: Location, limit = MAX_SIZE): Awaitable<Buffer> {
  return typeof location === 'string' ? readFile(location, limit) : download(location, limit);
}

/** Reads in chunks because a pipe or a device does not tell its size. */
export function readFile(path: string, limit = MAX_SIZE): Buffer {
  const chunks: Buffer[] = [];
  let size = 0;
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, 'r');
    while (size <= limit) {
      const chunk = Buffer.allocUnsafe(CHUNK_SIZE);
      const length = readSync(descriptor, chunk);
      if (length === 0) return Buffer.concat(chunks);
      chunks.push(chunk.subarray(0, length));
      size += length;
    }
  } catch (cause) {
    throw unreadable(path, messageOf(cause), cause);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
  throw tooLarge(path);
}

async function download(url: URL, limit: number): Promise<Buffer> {
  const deadline = toMillis(systemProperty('JCACHE_CONFIG_TIMEOUT') ?? DEFAULT_DEADLINE, 'JCACHE_CONFIG_TIMEOUT');
  const request = new AbortController();
  const timer = setTimeout(() => request.abort(), Math.min(deadline, MAX_TIMER_MS));
  try {
    const response = await follow(url, request.signal);
    if (response.status === 404) {
      throw new ConfigurationException(`The config ${nameOf(url)} was not found: the server answered 404.`, {
        code: 'JCACHE_MISSING_CONFIG',
      });
    }
    if (!response.ok) throw unreadable(url, `the server answered ${response.status}`);
    const chunks: Uint8Array[] = [];
    let size = 0;
    for await (const chunk of response.body ?? []) {
      if ((size += chunk.length) > limit) throw tooLarge(nameOf(url));
      chunks.push(chunk);
    }
    return Buffer.concat(chunks);
  } catch (error) {
    if (error instanceof ConfigurationException) throw error;
    if (request.signal.aborted) throw unreadable(url, `it did not arrive in ${deadline} ms (JCACHE_CONFIG_TIMEOUT)`);
    const cause = (error as Error).cause ?? error;
    throw unreadable(url, messageOf(cause), cause);
  } finally {
    clearTimeout(timer);
    request.abort();
  }
}

/** Follows redirects itself, to count them and to keep the URL's credentials with its own server. */
async function follow(first: URL, signal: AbortSignal): Promise<Response> {
  const credentials = Buffer.from(decodeURIComponent(`${first.username}:${first.password}`)).toString('base64');
  let url = new URL(first);
  for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
    url.username = url.password = '';
    const signsIn = (first.username !== '' || first.password !== '') && url.origin === first.origin;
    const headers = signsIn ? { authorization: `Basic ${credentials}` } : undefined;
    const response = await fetch(url, { headers, signal, redirect: 'manual' });
    const target = response.headers.get('location');
    if (!REDIRECTS.includes(response.status) || target === null) return response;
    await response.body?.cancel();
    const next = new URL(target, url);
    if (next.protocol !== 'https:' && next.protocol !== url.protocol) {
      throw unreadable(first, `a redirect from ${url.protocol} to ${next.protocol} is not followed`);
    }
    url = next;
  }
  throw overLimit(nameOf(first), `a config may be redirected at most ${MAX_REDIRECTS} times`);
}
