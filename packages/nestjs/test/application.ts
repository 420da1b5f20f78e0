import 'reflect-metadata';
import {
  Body,
  Controller,
  Delete,
  Get,
  Header,
  HttpCode,
  Inject,
  Injectable,
  Module,
  NotFoundException,
  Param,
  ParseIntPipe,
  Put,
  Scope,
  SetMetadata,
  UseGuards,
} from '@nestjs/common';
import { LazyModuleLoader, NestFactory } from '@nestjs/core';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { expect } from 'chai';
import {
  CacheEvict,
  CacheManager,
  CachePut,
  Cacheable,
  createCacheManager,
  enableCaching,
  getDefaultCacheManager,
} from 'jcache';
import { InjectCache, JCacheModule, getCacheToken } from 'jcache/nestjs';
import { failureOf } from '../../../test/support/async.js';
import { fullModeOf } from '../../../test/support/decorator-modes.js';
import { ManualClock } from '../../../test/support/manual-clock.js';
import { requireRedis, sharedRedis } from '../../../test/support/redis.js';

describe(`a Nest application (${fullModeOf(import.meta)})`, () => {
  const atEnd: (() => unknown)[] = [];
  let runs: number;
  beforeEach(() => void (runs = 0));
  afterEach(async () => {
    for (const end of atEnd.splice(0).reverse()) await end();
  });

  async function start(metadata, logger: any = false) {
    @Module(metadata)
    class Root {}
    const app = await NestFactory.create(Root, new FastifyAdapter(), { logger, abortOnError: false });
    let closing;
    const close = () => (closing ??= app.close());
    atEnd.push(close);
    await app.listen(0, '127.0.0.1');
    const url = await app.getUrl();
    async function send(path, method = 'GET', body?, headers = {}) {
      const json = body && { body: JSON.stringify(body), headers: { 'content-type': 'application/json' } };
      const response = await fetch(url + path, { method, headers, ...json });
      return { status: response.status, text: await response.text(), headers: response.headers };
    }
    return { app, close, send, read: async (path) => (await send(path)).text };
  }

  @Injectable()
  class Products {
    @Cacheable('products')
    async find(id: number) {
      return `${id}:${++runs}`;
    }
    @CachePut({ cacheNames: 'products', key: '#id' })
    async save(id: number, name: string) {
      return name;
    }
    @CacheEvict('products')
    async remove(id: number) {}
  }

  @Controller('products')
  class ProductController {
    constructor(
      @Inject(Products) readonly products: Products,
      @InjectCache('products') readonly cache,
    ) {}
    @Get(':id') find(@Param('id', ParseIntPipe) id: number) {
      return this.products.find(id);
    }
    @Put(':id') save(@Param('id', ParseIntPipe) id: number, @Body('name') name: string) {
      return this.products.save(id, name);
    }
    @Delete(':id') remove(@Param('id', ParseIntPipe) id: number) {
      return this.products.remove(id);
    }
  }

  @Module({ controllers: [ProductController], providers: [Products] })
  class Shop {}

  it("caches, puts and evicts on a provider of another module, with forRoot's options", async () => {
    const clock = new ManualClock();
    const caching = JCacheModule.forRoot({ clock, caches: { products: { timeToLive: '1m' } } });
    const { app, send, read } = await start({ imports: [Shop, caching] });
    expect([await read('/products/1'), await read('/products/1'), await read('/products/2')]).to.eql([
      '1:1',
      '1:1',
      '2:2',
    ]);
    await send('/products/1', 'PUT', { name: 'Lamp' });
    expect(await read('/products/1')).to.equal('Lamp');
    await send('/products/1', 'DELETE');
    expect(await read('/products/1')).to.equal('1:3');
    clock.advance(60_000);
    expect(await read('/products/1')).to.equal('1:4');

    const { cache } = app.get(ProductController);
    expect(cache).to.equal(await app.get(CacheManager).getCache('products'));
    expect(cache).to.equal(app.get(getCacheToken('products')));
    await cache.put(9, 'by hand');
    expect(await read('/products/9')).to.equal('by hand');
  });

  it("caches routes in any order with Nest's decorators, whose guards and pipes still run on a hit", async () => {
    const guard = {
      canActivate: (context) =>
        Reflect.getMetadata('role', context.getHandler()) === context.switchToHttp().getRequest().headers.role,
    };
    const nests = () => [HttpCode(203), Header('x-kind', 'cached'), UseGuards(guard), SetMetadata('role', 'admin')];
    const controllers = [0, 1, 2, 3, 4, 5].map((position) => {
      const decorators: any[] = [...nests(), Get(':id')];
      decorators.splice(position, 0, Cacheable({ cacheNames: `route${position}`, key: '#id' }));
      const [A, B, C, D, E, F] = decorators;
      @Controller(`at${position}`)
      class Routes {
        @A
        @B
        @C
        @D
        @E
        @F
        async find(@Param('id', ParseIntPipe) id: number) {
          if (id === 0) throw new NotFoundException();
          return { id, run: ++runs };
        }
      }
      return Routes;
    });
    const { send } = await start({ imports: [JCacheModule.forRoot()], controllers });
    for (const position of controllers.keys()) {
      const as = (role, id) => send(`/at${position}/${id}`, 'GET', undefined, { role });
      for (const { status, text, headers } of [await as('admin', 7), await as('admin', '07')]) {
        expect([status, headers.get('x-kind'), JSON.parse(text)]).to.eql([203, 'cached', { id: 7, run: position + 1 }]);
      }
      const refused = [await as('guest', 7), await as('admin', 'x'), await as('admin', 0)];
      expect(refused.map(({ status }) => status)).to.eql([403, 400, 404]);
    }
  });

  it('takes its options from other providers with forRootAsync, and shares a Redis', async function () {
    requireRedis(this);
    const settings = { url: (await sharedRedis()).url, namespace: `nest-${crypto.randomUUID()}` };
    @Module({ providers: [{ provide: 'settings', useValue: settings }], exports: ['settings'] })
    class Settings {}
    const caching = () =>
      JCacheModule.forRootAsync({
        imports: [Settings],
        inject: ['settings'],
        useFactory: async (given) => ({ ...(given as object), requestTimeout: '10s' }),
      });
    const [a, b] = [await start({ imports: [caching(), Shop] }), await start({ imports: [caching(), Shop] })];
    expect([await a.read('/products/1'), await b.read('/products/1')]).to.eql(['1:1', '1:1']);
    await b.send('/products/1', 'DELETE');
    expect(await a.read('/products/1')).to.equal('1:2');
  });

  it('keeps two applications in one process apart', async () => {
    const [a, b] = [
      await start({ imports: [JCacheModule.forRoot(), Shop] }),
      await start({ imports: [JCacheModule.forRoot(), Shop] }),
    ];
    const readBoth = async () => [await a.read('/products/1'), await b.read('/products/1')];
    expect([await readBoth(), await readBoth()].flat()).to.eql(['1:1', '1:2', '1:1', '1:2']);
    await a.close();
    expect(await b.read('/products/1')).to.equal('1:2');
  });

  it("caches on request-scoped and transient providers in their own application's manager", async () => {
    @Injectable({ scope: Scope.REQUEST })
    class PerRequest extends Products {}
    @Injectable({ scope: Scope.TRANSIENT })
    class PerUse extends Products {}
    const controllers = [PerRequest, PerUse].map((type) => {
      @Controller(type.name)
      class Routes {
        constructor(@Inject(type) readonly products: Products) {}
        @Get() find() {
          return this.products.find(1);
        }
      }
      return Routes;
    });
    const metadata = () => ({ imports: [JCacheModule.forRoot()], controllers, providers: [PerRequest, PerUse] });
    const [a, b] = [await start(metadata()), await start(metadata())];
    const readAll = async ({ read }) => [await read('/PerRequest'), await read('/PerRequest'), await read('/PerUse')];
    expect(await readAll(a)).to.eql(['1:1', '1:1', '1:1']);
    expect(await readAll(b)).to.eql(['1:2', '1:2', '1:2']);
  });

  it('serves a lazily loaded module whose cache was named in time', async () => {
    getCacheToken('late');
    const { app } = await start({ imports: [JCacheModule.forRoot()] });
    @Injectable()
    class Late {
      @InjectCache('late') cache;
      @Cacheable('late') find(id: number) {
        return 'found';
      }
    }
    @Module({ providers: [Late] })
    class Lazy {}
    const late = (await app.get(LazyModuleLoader).load(() => Lazy, { logger: false })).get(Late);
    late.find(1);
    expect(await late.cache.get(1)).to.equal('found');
  });

  it('finds the beans of an expression among its providers', async () => {
    @Injectable()
    class Tenant {
      id = 'acme';
    }
    @Injectable()
    class Reports {
      @Cacheable({ cacheNames: 'reports', key: '@tenant.id + @suffix' }) latest() {}
      @InjectCache('reports') cache;
    }
    const providers = [Tenant, Reports, { provide: 'suffix', useValue: '!' }];
    const reports = (await start({ imports: [JCacheModule.forRoot()], providers })).app.get(Reports);
    reports.latest();
    expect(await reports.cache.containsKey('acme!')).to.equal(true);
  });

  it("has the caches open from the first hook to the last, and then closes the manager and gives back the decorators' default", async () => {
    const seen: string[] = [];
    @Injectable()
    class Hooks extends Products {
      note = async () => void seen.push(await this.find(1));
      onModuleInit = this.note;
      onModuleDestroy = this.note;
      onApplicationShutdown = this.note;
    }
    @Module({ providers: [Hooks] })
    class Early {}
    const bare = await createCacheManager();
    atEnd.push(() => bare.close(), enableCaching({ cacheManager: bare }));
    const { app, close } = await start({ imports: [Early, JCacheModule.forRoot()] });
    const manager = app.get(CacheManager);
    expect(getDefaultCacheManager()).to.equal(manager);
    await close();
    expect(seen).to.eql(['1:1', '1:1', '1:1']);
    expect(manager.isClosed()).to.equal(true);
    expect(getDefaultCacheManager()).to.equal(bare);
  });

  it('leaves open a manager that it was given', async () => {
    const cacheManager = await createCacheManager();
    atEnd.push(() => cacheManager.close());
    const { read, close } = await start({ imports: [JCacheModule.forRoot({ cacheManager }), Shop] });
    await read('/products/1');
    await close();
    expect(await (await cacheManager.getCache('products'))!.get(1)).to.equal('1:1');
  });

  it("logs its choice through Nest's logger", async () => {
    const lines: string[] = [];
    const log = (message, context) => context === 'JCache' && lines.push(message);
    await start({ imports: [JCacheModule.forRoot()] }, { log, warn: log, error: log });
    expect(lines)
      .to.have.length(1)
      .and.match(/Caching in .*nothing else is configured/);
  });

  it("fails at start for an injected cache that the config forbids, but not for another application's", async () => {
    const only = (names) => JCacheModule.forRoot({ properties: { 'spring.cache.cache-names': names } });
    getCacheToken('of another application');
    const { read } = await start({ imports: [only('products'), Shop] });
    expect(await read('/products/1')).to.equal('1:1');
    const before = getDefaultCacheManager();
    expect(await failureOf(start({ imports: [only('orders'), Shop] }))).to.include({ code: 'JCACHE_MISSING_CACHE' });
    expect(getDefaultCacheManager()).to.equal(before);
  });

  it('refuses bad options', async () => {
    const cacheManager = await createCacheManager();
    atEnd.push(() => cacheManager.close());
    const messageOf = async (options) => (await failureOf(start({ imports: [JCacheModule.forRoot(options)] }))).message;
    expect(await messageOf({ cache: {} })).to.include("'caches'");
    expect(await messageOf({ cacheManager, caches: {} })).to.include('either cacheManager or caches');
    expect(() => JCacheModule.forRootAsync({} as any)).to.throw('useFactory');
    expect(() => InjectCache('')).to.throw("A cache's name");
  });
});
