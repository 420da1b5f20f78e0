// For the tests of the examples that serve the products, each through another container.
import { deepEqual, equal, match } from 'node:assert/strict';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startExample, type RunningExample } from './start-example.js';

/** Starts the example on a database of its own, sees it cache, put, evict and refuse bad input, and gives it back ended. */
export async function expectProductCaching(
  name: string,
  env: Record<string, string> = {},
  whileCached?: (example: RunningExample) => Promise<void>,
): Promise<RunningExample> {
  const database = mkdtempSync(join(tmpdir(), 'jcache-products-'));
  const store = (price: number): void =>
    writeFileSync(join(database, '1.json'), JSON.stringify({ id: 1, name: 'Lamp', price }));
  const example = await startExample(name, { ...env, PRODUCTS_DATABASE: database });
  const price = async (): Promise<unknown> =>
    ((await example.request('GET', '/products/1')).body as { price?: number }).price;
  try {
    match(example.url, /^http:\/\/127\.0\.0\.1:/);
    store(10);
    equal(await price(), 10);
    store(11);
    equal(await price(), 10, 'the second read is a hit');
    await example.request('PUT', '/products/1', { name: 'Lamp', price: 20 });
    store(21);
    equal(await price(), 20, 'the put has replaced the entry');
    await whileCached?.(example);
    equal((await example.request('DELETE', '/products/1')).status, 204);
    equal((await example.request('GET', '/products/1')).status, 404);

    const refused = await Promise.all([
      example.request('GET', '/products/one'),
      example.request('GET', '/products/-1'),
      example.request('GET', '/products/Infinity'),
      example.request('PUT', '/products/1', { name: '', price: 1 }),
      example.request('PUT', '/products/1', { name: 'Lamp', price: -1 }),
    ]);
    deepEqual(new Set(refused.map(({ status }) => status)), new Set([400]));
    match(String((await example.request('GET', '/metrics')).body), /^jcache_hits_total{cache="products"} 2$/m);
    equal(((await example.request('GET', '/health')).body as { status: string }).status, 'UP');
    equal(await example.stop(), 0, 'it ends by itself');
    return example;
  } finally {
    await example.stop('SIGKILL');
    rmSync(database, { recursive: true });
  }
}
