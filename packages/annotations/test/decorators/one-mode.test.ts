import { expect } from 'chai';
import { CacheEvict, Cacheable } from 'jcache';
import { importLegacy } from '../../../../test/support/decorator-modes.js';
import { useCaching } from '../support.js';

describe('what one decorator mode alone allows', () => {
  const world = useCaching();

  it('standard: caches a #private method', () => {
    let runs = 0;
    class Service {
      @Cacheable({ key: '#id' }) #find(id) {
        return ++runs;
      }
      @CacheEvict('Service.#find') forget(id) {}
      find(id) {
        return this.#find(id);
      }
    }
    const service = new Service();
    expect([service.find(1), service.find(1), service.forget(1), service.find(1)]).to.eql([1, 1, undefined, 2]);
  });

  it('legacy: @CacheKey and @CacheValue mark parameters', async () => {
    const { Blog } = await importLegacy(new URL('./legacy-blog.ts', import.meta.url));
    const blog = new Blog();
    blog.save('ignored', 7, 'text');
    expect(blog.find(7, 'ignored')).to.equal('text');
    expect(await world.entries('posts')).to.eql([[7, 'text']]);
  });

  it('legacy: emitted metadata shows that a plain method returns a promise', async () => {
    const { Blog } = await importLegacy(new URL('./legacy-blog.ts', import.meta.url));
    const blog = new Blog();
    blog.save('', 7, 'text');
    const hit = blog.findLater(7);
    expect(hit).to.be.instanceOf(Promise);
    expect(await hit).to.equal('text');
  });
});
