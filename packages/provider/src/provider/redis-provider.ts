import { IllegalArgumentError, maskPasswords, type Properties } from '@jcache/cache-api';
import type { StartOptions } from '../instance/starting.js';
import { redisBacking, type Backing } from './backing.js';
import { BaseProvider } from './base-provider.js';

const isRedisUrl = (text: string | undefined): text is string => /^rediss?:\/\//i.test(text ?? '');

/** The provider whose URIs are those of Redis servers. */
export class RedisProvider extends BaseProvider {
  getDefaultURI(): string {
    const url = process.env.JCACHE_URL?.trim();
    return isRedisUrl(url) ? url : 'redis://127.0.0.1:6379';
  }

  protected get storesByReference(): boolean {
    return false;
  }

  backingFor(url: string, properties: Properties, options: StartOptions): Promise<Backing> {
    if (!isRedisUrl(url)) {
      throw new IllegalArgumentError(
        `The Redis provider takes a redis:// or rediss:// URI, not '${maskPasswords(url)}'.`,
        { code: 'JCACHE_BAD_URL' },
      );
    }
    return redisBacking({
      ...options,
      url,
      namespace: properties['jcache.namespace'] as string | undefined,
      settings: {},
    });
  }
}
