import { setTimeout as sleep } from 'node:timers/promises';
import { CacheEvict, CachePut, Cacheable, createCacheManager, enableCaching } from 'jcache';

interface Product {
  id: number;
  name: string;
}

class SlowRepository {
  reads = 0;
  private readonly names = new Map([
    [1, 'Kettle'],
    [2, 'Teapot'],
  ]);

  async find(id: number): Promise<Product | null> {
    this.reads++;
    await sleep(200);
    const name = this.names.get(id);
    return name === undefined ? null : { id, name };
  }

  async save(product: Product): Promise<void> {
    await sleep(50);
    this.names.set(product.id, product.name);
  }

  async delete(id: number): Promise<void> {
    await sleep(50);
    this.names.delete(id);
  }
}

class ProductService {
  constructor(private readonly repository: SlowRepository) {}

  @Cacheable({ cacheNames: 'products', timeToLive: '10m' })
  async getProduct(id: number): Promise<Product | null> {
    return this.repository.find(id);
  }

  @CachePut({ cacheNames: 'products', key: (product) => product.id, timeToLive: '10m' })
  async saveProduct(product: Product): Promise<Product> {
    await this.repository.save(product);
    return product;
  }

  @CacheEvict('products')
  async removeProduct(id: number): Promise<void> {
    await this.repository.delete(id);
  }
}

const repository = new SlowRepository();
const service = new ProductService(repository);

async function step(title: string, action: () => Promise<unknown>): Promise<void> {
  const [start, readsBefore] = [performance.now(), repository.reads];
  const result = await action();
  const time = `${(performance.now() - start).toFixed(2)} ms`;
  const reads = `reads: ${repository.reads - readsBefore}`;
  console.log(title.padEnd(24), time.padStart(10), ` ${reads} `, JSON.stringify(result) ?? '');
}

// The decorators need no set-up. This manager is here only to switch the statistics on.
const cacheManager = await createCacheManager({ defaults: { statistics: true } });
enableCaching({ cacheManager });

console.log('A service over a repository that takes 200 ms for each read.\n');
await step('A miss', () => service.getProduct(1));
await step('A hit', () => service.getProduct(1));
await step('A put', () => service.saveProduct({ id: 1, name: 'Copper kettle' }));
await step('A hit on the new value', () => service.getProduct(1));
await step('An evict', () => service.removeProduct(1));
await step('A miss again', () => service.getProduct(1));
await step('100 callers at once', async () => {
  const products = await Promise.all(Array.from({ length: 100 }, () => service.getProduct(2)));
  return { answers: products.filter((product) => product?.name === 'Teapot').length };
});

const { hits, misses, loads, puts, removals } = (await cacheManager.getCache('products'))!.getStatistics().toJSON();
console.log(`\nStatistics: hits ${hits}, misses ${misses}, loads ${loads}, puts ${puts}, removals ${removals}`);
await cacheManager.close();
