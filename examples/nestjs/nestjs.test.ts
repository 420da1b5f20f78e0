import { expect } from 'chai';
import { expectProductCaching } from '../support/expect-product-caching.js';

describe('the NestJS example', function () {
  this.timeout(180_000);

  it("caches in the module's manager, injects the cache, and logs through Nest", async () => {
    const example = await expectProductCaching('nestjs', {}, async ({ request }) => {
      const isCached = async (id) => (await request('GET', `/products/${id}/cached`)).body;
      expect([await isCached(1), await isCached(2)]).to.eql([true, false]);
    });
    expect(example.output()).to.match(/\[JCache\].*Caching in /);
  });
});
