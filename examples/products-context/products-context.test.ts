import { expect } from 'chai';
import { expectProductCaching } from '../support/expect-product-caching.js';

describe('the products example on the application context', function () {
  this.timeout(180_000);

  it('caches as application.yml says, and has its aspect in the dev profile', async () => {
    const output = (await expectProductCaching('products-context', { SPRING_PROFILES_ACTIVE: 'dev' })).output();
    expect(output).to.include('spring.cache.caffeine.spec is set');
    expect(output.match(/^-> ProductService.getProduct$/gm)).to.have.length(4);
    expect(output.match(/^-> ProductRepository.find$/gm)).to.have.length(2);
  });
});
