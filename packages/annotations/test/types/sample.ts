// Compiled, not run. Each `@ts-expect-error` fails the compilation unless its line is refused.
import {
  CacheConfig,
  CacheDefaults,
  CacheEvict,
  CachePut,
  CacheResult,
  Cacheable,
  Caching,
  cached,
} from '../../src/index.js';

interface Product {
  id: number;
  price: number;
}

@CacheConfig({ cacheNames: 'products' })
@CacheDefaults({ cacheName: 'products' })
@Cacheable('others')
export class Right {
  @Cacheable({ key: (id, locale) => `${id.toFixed()}:${locale.trim()}`, unless: (product) => product?.price === 0 })
  async find(id: number, locale: string): Promise<Product | null> {
    return null;
  }

  @CachePut({ key: (product) => product.id, timeToLive: (saved) => saved.price * 1000 })
  @CacheEvict({ tags: (product) => [`product:${product.id}`] })
  save(product: Product): Product {
    return product;
  }

  @Caching({ put: [{ keyFromResult: (product, price) => product.id + price }], evict: { allEntries: true } })
  create(price: number): Product {
    return { id: 1, price };
  }

  @CacheResult
  static count(): number {
    return 1;
  }

  @Cacheable({ timeToLive: '1m' })
  get total(): number {
    return 1;
  }

  @Cacheable('generic')
  first<T>(items: T[]): T {
    return items[0];
  }
}

export class Wrong {
  // @ts-expect-error: a product has no sku
  @CachePut({ key: (product) => product.sku })
  unknownField(product: Product): Product {
    return product;
  }

  // @ts-expect-error: the argument is a number
  @Cacheable({ key: (id: string) => id })
  otherType(id: number): number {
    return id;
  }

  // @ts-expect-error: there is one argument
  @Cacheable({ key: (id: number, locale: string) => id + locale })
  tooManyParameters(id: number): number {
    return id;
  }

  // @ts-expect-error: a key is never undefined
  @Cacheable({ key: (id) => id })
  optionalKey(id?: number): number {
    return id ?? 0;
  }

  // @ts-expect-error: a key is never a promise
  @Cacheable({ key: async (id) => id })
  laterKey(id: number): number {
    return id;
  }

  // @ts-expect-error: the result may be null
  @Cacheable({ unless: (product) => product.price === 0 })
  async nullableResult(id: number): Promise<Product | null> {
    return null;
  }

  // @ts-expect-error: a condition is a boolean
  @Cacheable({ condition: (id) => id })
  numericCondition(id: number): number {
    return id;
  }

  // @ts-expect-error: no such option
  @Cacheable({ ttl: 5 })
  unknownOption(id: number): number {
    return id;
  }
}

export const price: Promise<number> = cached(async (product: Product) => product.price, {
  key: (product) => product.id,
})({
  id: 1,
  price: 2,
});

// @ts-expect-error: a product has no sku
cached((product: Product) => product.price, { key: (product) => product.sku });
