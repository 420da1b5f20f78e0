import 'reflect-metadata';
import { CacheDefaults, CacheKey, CachePut, CacheResult, CacheValue } from 'jcache';

@CacheDefaults({ cacheName: 'posts' })
export class Blog {
  @CachePut()
  save(author: string, @CacheKey id: number, @CacheValue() text: string): void {}

  @CacheResult()
  find(@CacheKey() id: number, reader: string): string {
    return 'ran';
  }

  @CacheResult()
  findLater(id: number): Promise<string> {
    return Promise.resolve('ran');
  }
}
