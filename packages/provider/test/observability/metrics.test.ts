import { setTimeout as sleep } from 'node:timers/promises';
import { metrics as globalMetrics } from '@opentelemetry/api';
import { MeterProvider, MetricReader } from '@opentelemetry/sdk-metrics';
import { expect } from 'chai';
import { cached, checkHealth, enableMetrics } from 'jcache';
import { ApplicationContext, Bean, EnableCaching } from 'jcache/di';
import { eventually, failureOf } from '../../../../test/support/async.js';
import { useManagers } from './support.js';

describe('metrics', () => {
  const world = useManagers();

  /** Four misses, of which one fails and one drops an entry, and three hits. */
  async function work(cacheManager) {
    const find = cached(
      async (id) => {
        await sleep(3);
        if (id < 0) throw new Error('no such id');
        return id;
      },
      { cacheNames: 'books', cacheManager },
    );
    for (const id of [1, 1, 1, 2, 2, 3]) await find(id);
    await failureOf(find(-1));
  }
  const small = { defaults: { maxEntries: 2, evictionPolicy: 'LRU' } } as const;
  const counts = { hits: 3, misses: 4, puts: 3, removals: 0, loads: 4, loadFailures: 1, errors: 0 };

  it('count for each cache, also one that opens later', async () => {
    const manager = await world.open({ ...small, caches: { idle: {} } });
    const metrics = enableMetrics(manager, { labels: { app: 'shop' } });
    await work(manager);
    const [idle, { loadSeconds, ...books }] = await metrics.collect();
    expect(books).to.eql({ labels: { app: 'shop', cache: 'books' }, ...counts, evictions: 1, size: 2 });
    expect(loadSeconds).to.be.within(0.004, 20);
    expect(idle).to.deep.include({ labels: { app: 'shop', cache: 'idle' }, hits: 0, size: 0 });
  });

  it('count nothing before they are on or after they are closed, and leave configured statistics on', async () => {
    const manager = await world.open({ caches: { books: {}, counted: { statistics: true } } });
    const isOn = (name) => manager.getCache(name).then((cache) => cache!.getConfiguration().isStatisticsEnabled());
    await work(manager);
    const [first, second] = [enableMetrics(manager), enableMetrics(manager)];
    expect((await first.collect())[0]).to.include({ hits: 0, misses: 0 });
    first.close();
    first.close();
    await (await manager.getCache('books'))!.get(1);
    expect((await second.collect())[0]).to.include({ hits: 1 });
    second[Symbol.dispose]();
    expect([await isOn('books'), await isOn('counted'), await second.collect()]).to.eql([false, true, []]);
  });

  it('count the hits of a method that was hot before they were on', async () => {
    const cacheManager = await world.open();
    const double = cached((n) => 2 * n, { cacheNames: 'c', cacheManager });
    for (let call = 0; call < 5; call++) double(1);
    const metrics = enableMetrics(cacheManager);
    for (let call = 0; call < 5; call++) double(1);
    expect((await metrics.collect())[0]).to.include({ hits: 5, misses: 0 });
  });

  it('are written as Prometheus text', async () => {
    const manager = await world.open(small);
    const metrics = enableMetrics(manager);
    await work(manager);
    const text = await metrics.toPrometheus();
    expect(metrics.contentType).to.include('text/plain; version=0.0.4');
    expect(text.match(/^[^#].*/gm)!.map((line) => line.replace(/\d+\.\d+$/, 'T'))).to.eql([
      'jcache_hits_total{cache="books"} 3',
      'jcache_misses_total{cache="books"} 4',
      'jcache_puts_total{cache="books"} 3',
      'jcache_removals_total{cache="books"} 0',
      'jcache_evictions_total{cache="books"} 1',
      'jcache_loads_total{cache="books"} 4',
      'jcache_load_failures_total{cache="books"} 1',
      'jcache_load_duration_seconds_total{cache="books"} T',
      'jcache_errors_total{cache="books"} 0',
      'jcache_size{cache="books"} 2',
    ]);
    expect(text).to.include('# TYPE jcache_hits_total counter\n').and.include('# TYPE jcache_size gauge\n');
  });

  it("tell managers apart, and keep a cache's name text", async () => {
    const caches = { 'a"} 1\n\\': {} };
    const metrics = enableMetrics({ near: await world.open({ caches }), far: await world.open({ caches }) });
    expect((await metrics.toPrometheus()).match(/^jcache_size.*/gm)).to.eql([
      String.raw`jcache_size{manager="near",cache="a\"} 1\n\\"} 0`,
      String.raw`jcache_size{manager="far",cache="a\"} 1\n\\"} 0`,
    ]);
  });

  it('survive a cache or a manager that closes during a collection', async () => {
    const manager = await world.open({ caches: { books: {} } });
    const metrics = enableMetrics(manager);
    await Promise.all([metrics.collect(), manager.close()]);
    expect(await metrics.collect()).to.eql([]);
    metrics.close();
  });

  for (const how of ['a given meter', 'the global meter provider']) {
    it(`reach OpenTelemetry's SDK through ${how}, until they are closed`, async () => {
      const reader = new (class extends MetricReader {
        async onForceFlush() {}
        async onShutdown() {}
      })();
      const provider = new MeterProvider({ readers: [reader] });
      world.undo.push(() => (globalMetrics.disable(), provider.shutdown()));
      async function read() {
        const all = (await reader.collect()).resourceMetrics.scopeMetrics.flatMap(({ metrics }) => metrics);
        return Object.fromEntries(all.map(({ descriptor, dataPoints }) => [descriptor.name, dataPoints[0]]));
      }
      const manager = await world.open(small);
      const metrics = enableMetrics(manager);
      if (how === 'a given meter') await metrics.toOpenTelemetry(provider.getMeter('mine'));
      else await (globalMetrics.setGlobalMeterProvider(provider), metrics.toOpenTelemetry());
      await work(manager);
      const points = await read();
      expect(Object.keys(points)).to.have.length(10);
      expect(points['jcache.hits']).to.deep.include({ value: 3, attributes: { cache: 'books' } });
      expect(points['jcache.size'].value).to.equal(2);

      metrics.close();
      manager.enableStatistics('books', true);
      await (await manager.getCache('books'))!.get(3);
      expect((await read())['jcache.hits']?.value ?? 3).to.equal(3);
    });
  }

  it('count on a remote engine, and still answer, with its errors, while it is down', async function () {
    const { manager, proxy } = await world.openRemote(this);
    const metrics = enableMetrics(manager);
    await work(manager);
    const [up] = await metrics.collect();
    expect(up)
      .to.include({ ...counts, size: 3 })
      .and.not.have.property('evictions');
    expect((await enableMetrics(manager, { remoteSize: false }).collect())[0]).to.not.have.property('size');

    proxy.refuse();
    await failureOf((await manager.getCache('books'))!.get(1));
    const [down] = await metrics.collect();
    expect(down).to.include({ hits: 3 }).and.not.have.property('size');
    expect(down.errors).to.be.above(0);
  });

  it('refuse bad input', async () => {
    const manager = await world.open();
    expect(() => enableMetrics(Promise.resolve(manager) as any)).to.throw('await createCacheManager');
    expect(() => enableMetrics({})).to.throw('at least one manager');
    expect(() => enableMetrics(manager, { labels: { 'a-b': 'c' } })).to.throw("a label's name");
    expect(() => enableMetrics(manager, { labels: { cache: 'c' } })).to.throw("a label's name");
    expect((await failureOf(enableMetrics(manager).toOpenTelemetry({} as any))).message).to.include('Meter');
  });
});

describe('the health check', () => {
  const world = useManagers();

  it('is up in process, and down once the manager is closed', async () => {
    const manager = await world.open();
    expect(await checkHealth(manager))
      .to.have.keys('status', 'engine', 'milliseconds')
      .and.include({ status: 'UP' });
    await manager.close();
    expect(await checkHealth(manager)).to.nested.include({ status: 'DOWN', 'error.code': 'JCACHE_CLOSED' });
  });

  it('follows a remote engine down and up again, also behind a Cache bean', async function () {
    const { manager, proxy } = await world.openRemote(this);
    @EnableCaching
    class Generic {
      @Bean books() {
        return manager.createCache('books');
      }
    }
    const context = await ApplicationContext.start({ components: [Generic] });
    world.undo.push(() => context.close());
    const checkBoth = () => Promise.all([manager, context.get<any>('cacheManager')].map(checkHealth));
    const statuses = async () => (await checkBoth()).map(({ status }) => status);

    expect((await checkHealth(manager)).engine).to.include('Redis');
    expect(await statuses()).to.eql(['UP', 'UP']);
    proxy.refuse();
    for (const health of await checkBoth()) {
      expect(health).to.nested.include({ status: 'DOWN', 'error.code': 'JCACHE_UNAVAILABLE' });
    }
    proxy.restore();
    await eventually(async () => expect(await statuses()).to.eql(['UP', 'UP']));
  });
});
