// A user's program. Each toolchain builds it, and it prints what it saw.
import {
  Cacheable,
  CacheEvict,
  CachePut,
  Caching,
  HazelcastCachingProvider,
  IllegalArgumentError,
  type Cache,
} from 'jcache';

class Product {
  readonly added = new Date('2020-06-01');

  constructor(
    readonly id: number,
    readonly name: string,
  ) {}
}

class ProductService {
  lookups = 0;
  doublings = 0;

  @Cacheable({ cacheNames: 'products', key: '#id', params: ['id'], timeToLive: '10m' })
  async find(id: number): Promise<Product> {
    this.lookups++;
    return new Product(id, `product ${id}`);
  }

  @CachePut({ cacheNames: 'products', key: (product) => product.id })
  async save(product: Product): Promise<Product> {
    return product;
  }

  @CacheEvict('products')
  async remove(_id: number): Promise<void> {}

  @Cacheable()
  double(amount: number): number {
    this.doublings++;
    return amount * 2;
  }
}

async function main(): Promise<void> {
  const service = new ProductService();
  const found = [await service.find(1), await service.find(1)];
  await service.save(new Product(1, 'renamed'));
  found.push(await service.find(1));
  await service.remove(1);
  found.push(await service.find(1));
  const doubled: number[] = [service.double(2), service.double(2)];

  const manager = await Caching.getCachingProvider(HazelcastCachingProvider.MEMBER_CACHING_PROVIDER).getCacheManager();
  const cache: Cache<number, Product> = await manager.createCache<number, Product>('copies', { timeToIdle: '1h' });
  await cache.put(1, found[0]);
  const copy = await cache.get(1);

  // @ts-expect-error The types know the options, as the checks at run time do.
  const refused: unknown = await manager.createCache('misspelt', { ttl: 1 }).catch((error: unknown) => error);

  console.log(
    JSON.stringify({
      names: found.map(({ name }) => name),
      lookups: service.lookups,
      doubled,
      doublings: service.doublings,
      copy: { isProduct: copy instanceof Product, isSame: copy === found[0], year: copy?.added.getUTCFullYear() },
      refusal: refused instanceof IllegalArgumentError && refused.code,
    }),
  );
}

void main();
