import { expect } from 'chai';
import { expectProductCaching } from '../support/expect-product-caching.js';

describe('the inversify example', function () {
  this.timeout(180_000);

  it("caches in its container's manager, and explains each call on standard error with JCACHE_DEBUG", async () => {
    const output = (await expectProductCaching('inversify', { JCACHE_DEBUG: '1' })).output();
    const reads = output.matchAll(/^\[jcache\] debug: ProductService.getProduct: (\w+) in 'products' for key 1: /gm);
    expect([...reads].map(([, outcome]) => outcome)).to.eql(['miss', 'hit', 'hit', 'miss']);
  });
});
