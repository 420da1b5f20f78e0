import { execFile } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { expect } from 'chai';
import fc from 'fast-check';
import { createCacheManager, type CacheManager, type WriteBehindOptions } from 'jcache';
import { eventually, failureOf, gate, nextTurn } from '../../../../test/support/async.js';
import { recordingLogger } from '../../../../test/support/recording-logger.js';
import { onBothEngines, uniqueName } from './support.js';

/** A loader and writer in one, which notes its batches. */
class Database {
  readonly rows = new Map<any, any>();
  readonly calls: string[] = [];
  before: (keys: any[]) => unknown = () => {};
  load = (key) => this.rows.get(key);
  write = (entry) => this.writeAll([entry]);
  delete = (key) => this.deleteAll([key]);
  close = () => void this.calls.push('close');
  async writeAll(entries) {
    await this.before(entries.map(({ key }) => key));
    this.calls.push(entries.map(({ key, value }) => `${key}=${value}`).join(' '));
    for (const { key, value } of entries) this.rows.set(key, value);
  }
  async deleteAll(keys) {
    await this.before(keys);
    this.calls.push(`delete ${keys.join(' ')}`);
    for (const key of keys) this.rows.delete(key);
  }
}

const fail = () => Promise.reject(new Error('down'));

onBothEngines('a cache that writes behind', (grid) => {
  const logger = recordingLogger();
  let manager: CacheManager;
  before(async () => void (manager = await createCacheManager({ hazelcastInstance: grid.instance, logger })));
  after(() => manager?.close());

  async function open(writeBehind: WriteBehindOptions) {
    const database = new Database();
    const cache = await manager.createCache<any, any>(uniqueName(), {
      loader: database,
      writer: database,
      writeBehind,
    });
    return { database, cache };
  }

  it('writes after its delay', async () => {
    const { database, cache } = await open({ delay: 200 });
    let writtenAt = 0;
    database.before = () => (writtenAt = performance.now());
    const start = performance.now();
    await cache.putAll([
      ['a', 1],
      ['b', 2],
    ]);
    await eventually(() => expect(database.calls).to.deep.equal(['a=1 b=2']));
    expect(writtenAt - start).to.be.at.least(190);
  });

  for (const [coalescing, calls] of [
    [true, ['a=3 c=1', 'd=1', 'delete b', 'close']],
    [false, ['a=1', 'a=2 c=1', 'd=1 b=1', 'delete b', 'a=3', 'close']],
  ] as const) {
    it(`flushes in batches as it closes, ${coalescing ? 'the latest of each key' : 'every change in order'}`, async () => {
      const { database, cache } = await open({ delay: '1h', batchSize: 2, coalescing });
      for (const [key, value] of ['a1', 'a2', 'c1', 'd1', 'b1']) await cache.put(key, Number(value));
      await cache.remove('b');
      await cache.put('a', 3);
      expect(database.calls).to.deep.equal([]);
      await cache.close();
      expect(database.calls).to.deep.equal(calls);
    });
  }

  it('never loads an older value over a change that is queued or on its way', async () => {
    const { database, cache } = await open({ delay: 0 });
    const slow = gate();
    database.before = () => slow.promise;
    database.rows.set('a', 'old').set('b', 'old');
    await cache.put('a', 'new');
    await cache.remove('b');
    await cache.clear();
    expect([await cache.get('a'), await cache.get('b')]).to.deep.equal(['new', undefined]);
    slow.open();
    await cache.close();
  });

  it('makes writes wait while the queue is full', async () => {
    const { database, cache } = await open({ delay: '1h', queueCapacity: 2 });
    const [reached, slow] = [gate(), gate()];
    database.before = () => (reached.open(), slow.promise);
    for (const key of 'aba') await cache.put(key, 1);
    const waiting = cache.put('c', 1);
    await reached.promise;
    expect([await Promise.race([waiting, sleep(50, 'waits')]), await cache.containsKey('c')]).to.deep.equal([
      'waits',
      false,
    ]);
    slow.open();
    await waiting;
    await cache.close();
    expect(database.calls).to.deep.equal(['a=1 b=1', 'c=1', 'close']);
  });

  it('tries again, and lets no bad entry hold up the others', async () => {
    const { database, cache } = await open({ delay: 0 });
    database.before = (keys) => keys.includes('bad') && fail();
    await cache.putAll([
      ['bad', 1],
      ['good', 1],
    ]);
    await eventually(() => expect(database.calls).to.deep.equal(['good=1']));
    database.before = () => {};
    await cache.close();
    expect(database.calls).to.deep.equal(['good=1', 'bad=1', 'close']);
  });

  it('gives a change up after its retries, and says so', async () => {
    const { database, cache } = await open({ delay: '1h', retries: 1 });
    let attempts = 0;
    database.before = () => (attempts++, fail());
    await cache.put('a', 1);
    expect((await failureOf(cache.close())).message)
      .to.contain('1 of the queued changes')
      .and.contain('down');
    expect([attempts, database.calls]).to.deep.equal([2, ['close']]);
    expect(logger.lines.error.at(-1)).to.contain('Gave up 1 changes');
  });

  it('needs a writer', async () => {
    expect((await failureOf(manager.createCache(uniqueName(), { writeBehind: true }))).message).to.contain(
      'needs a writer',
    );
  });
});

describe('writing behind', () => {
  it('gives every read the last write, and the writer the last state, through any failures', async () => {
    const step = fc.record({ op: fc.constantFrom('put', 'put', 'remove', 'get', 'clear', 'pause'), key: fc.nat(2) });
    const settings = fc.record({
      coalescing: fc.boolean(),
      batchSize: fc.integer({ min: 1, max: 3 }),
      queueCapacity: fc.integer({ min: 1, max: 6 }),
    });
    const scenario = fc.record({
      steps: fc.array(step, { minLength: 15, maxLength: 30 }),
      settings,
      failing: fc.array(fc.nat(8), { maxLength: 2 }),
    });
    const run = async ({ steps, settings, failing }) => {
      await using manager = await createCacheManager({ logger: recordingLogger() });
      const [database, model] = [new Database(), new Map()];
      let calls = 0;
      database.before = () => sleep(1).then(() => failing.includes(calls++) && fail());
      const cache = await manager.createCache('c', {
        loader: database,
        writer: database,
        writeBehind: { delay: 0, ...settings },
      });
      for (const [index, { op, key }] of steps.entries()) {
        if (op === 'put') await cache.put(key, index).then(() => model.set(key, index));
        if (op === 'remove') await cache.remove(key).then(() => model.delete(key));
        if (op === 'clear') await cache.clear();
        await (op === 'pause' ? sleep(2) : nextTurn());
        expect(await cache.get(key)).to.equal(model.get(key));
      }
      await cache.close();
      expect(database.rows).to.deep.equal(model);
    };
    await Promise.all(fc.sample(scenario, { seed: 9, numRuns: 200 }).map(run));
  });

  it('keeps up with a writer that pushes against a long queue', async () => {
    await using manager = await createCacheManager();
    let written = 0;
    const writer = { write: () => nextTurn().then(() => written++), delete() {} };
    const cache = await manager.createCache('c', { writer, writeBehind: { delay: '1h', queueCapacity: 10_000 } });
    for (let key = 0; key < 30_000; key++) await cache.put(key, key);
    expect(written).to.be.at.least(20_000);
    await cache.close();
    expect(written).to.equal(30_000);
  });

  it('lets a process end without close(), and writes first', async function () {
    this.timeout(120_000);
    const program = `
      import { createCacheManager } from 'jcache';
      const writer = { write: async ({ key }) => console.log('wrote', key), delete() {} };
      const cache = await (await createCacheManager()).createCache('c', { writer, writeBehind: { delay: '1h' } });
      await cache.put('a', 1);`;
    const { stdout } = await promisify(execFile)(
      process.execPath,
      ['--import', 'tsx', '--input-type=module', '-e', program],
      { cwd: import.meta.dirname },
    );
    expect(stdout).to.equal('wrote a\n');
  });
});
