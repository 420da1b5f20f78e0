import { expect } from 'chai';
import { Container } from 'inversify';
import { CacheManager, Cacheable, createCacheManager, enableCaching } from 'jcache';
import { cachingModule } from 'jcache/di';
import { alsoInLegacyMode, modeOf } from '../../../test/support/decorator-modes.js';

describe(`the module for a plain inversify container (${modeOf(import.meta)})`, () => {
  class Products {
    @Cacheable('products') find(id) {
      return id;
    }
  }

  let bare: CacheManager, a: CacheManager, b: CacheManager, undo;
  beforeEach(async () => {
    [bare, a, b] = await Promise.all([1, 2, 3].map(() => createCacheManager({ caches: { products: {} } })));
    undo = enableCaching({ cacheManager: bare });
  });
  afterEach(async () => {
    undo();
    await Promise.all([bare, a, b].map((manager) => manager.close()));
  });

  function containerOn(cacheManager, parent?) {
    const container = new Container({ parent });
    container.load(cachingModule(container, { cacheManager }));
    return container;
  }

  let nextId = 0;
  /** The manager that a service caches in. */
  async function managerOf(service) {
    const id = service.find(++nextId);
    for (const manager of [bare, a, b]) if (await (await manager.getCache('products'))!.containsKey(id)) return manager;
  }

  it('binds the manager, and points the services of every kind of binding at it', async () => {
    const container = containerOn(a);
    container.bind('transient').to(Products);
    container.bind('singleton').to(Products).inSingletonScope();
    container.bind('constant').toConstantValue(new Products());
    container.bind('frozen').toConstantValue(Object.freeze(new Products()));
    container.bind('async').toDynamicValue(async () => new Products());
    container.bind('holder').toResolvedValue((inner) => ({ inner }), ['transient']);
    expect(container.get(CacheManager)).to.equal(a);
    for (const id of ['transient', 'transient', 'singleton', 'constant', 'frozen', 'async']) {
      expect(await managerOf(await container.getAsync(id)), id).to.equal(a);
    }
    expect(await managerOf(container.get<any>('holder').inner)).to.equal(a);
    expect(await managerOf(new Products())).to.equal(bare);
  });

  it('keeps containers apart, and a parent from its child', async () => {
    const parent = containerOn(a);
    const child = containerOn(b, parent);
    const plainChild = new Container({ parent });
    const stranger = new Container();
    parent.bind('inherited').to(Products).inSingletonScope();
    for (const container of [child, plainChild, stranger]) container.bind(Products).toSelf();
    expect(await managerOf(child.get('inherited'))).to.equal(a);
    expect(await managerOf(child.get(Products))).to.equal(b);
    expect(await managerOf(plainChild.get(Products))).to.equal(a);
    expect(await managerOf(stranger.get(Products))).to.equal(bare);
  });

  it("finds an expression's beans in the container, and keeps the user's activations", () => {
    class Reports {
      @Cacheable({ cacheNames: 'reports', key: '@tenant.id' }) of(text) {
        return text;
      }
    }
    const tenant = { id: 1 };
    const container = containerOn(a);
    container.bind('tenant').toConstantValue(tenant);
    container.bind(Reports).toSelf();
    container.onActivation(Reports, (_, reports) => Object.assign(reports, { activated: true }));
    const reports = container.get(Reports);
    expect([reports.of('x'), reports.of('y'), ++tenant.id, reports.of('z')]).to.eql(['x', 'x', 2, 'z']);
    expect(reports).to.include({ activated: true });
  });

  it('outlasts a snapshot, and ends when it is unloaded, with the manager still open', async () => {
    const container = new Container();
    const module = cachingModule(container, { cacheManager: a });
    container.load(module);
    container.bind(Products).toSelf();
    container.snapshot();
    container.restore();
    expect(await managerOf(container.get(Products))).to.equal(a);
    container.unload(module);
    expect(await managerOf(container.get(Products))).to.equal(bare);
    expect([container.isBound(CacheManager), a.isClosed()]).to.eql([false, false]);
  });

  it('refuses what is no container or no manager', () => {
    expect(() => cachingModule({} as any, { cacheManager: a })).to.throw('an inversify Container');
    expect(() => cachingModule(new Container(), {} as any)).to.throw('cacheManager');
    expect(() => cachingModule(new Container(), { cacheManager: Promise.resolve(a) as any })).to.throw('await');
  });
});

await alsoInLegacyMode(import.meta);
