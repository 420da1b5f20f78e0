import { Cacheable, CacheEvict, CachePut } from 'jcache';
import type { Product, ProductDatabase } from './product-database.js';

/** Knows nothing of where the cache is: that is up to the config and the environment. */
export class ProductService {
  constructor(private readonly database: ProductDatabase) {}

  @Cacheable({ cacheNames: 'products', key: '#id', unless: '#result == null' })
  async getProduct(id: number): Promise<Product | null> {
    return this.database.find(id);
  }

  @CachePut({ cacheNames: 'products', key: '#product.id' })
  async saveProduct(product: Product): Promise<Product> {
    await this.database.save(product);
    return product;
  }

  @CacheEvict({ cacheNames: 'products', key: '#id' })
  async deleteProduct(id: number): Promise<void> {
    await this.database.delete(id);
  }
}
