import { expect } from 'chai';
import { createCacheManager, enableCaching } from 'jcache';
import { outputOf } from '../support/output-of.js';
import { BookService } from './book-service.js';

describe('the books example', () => {
  it('caches neither drafts nor unknown books', async () => {
    await using cacheManager = await createCacheManager();
    const undo = enableCaching({ cacheManager });
    try {
      const books = new BookService();
      for (const title of ['first', 'second']) {
        await books.save({ isbn: 'draft-1', title });
        expect(await books.find('draft-1')).to.include({ title });
        expect(await books.find('404')).to.equal(undefined);
      }
      expect(books.reads).to.equal(4);
      expect(await (await cacheManager.getCache('books')).size()).to.equal(0);
    } finally {
      undo();
    }
  });

  it('shows a hit, a skipped draft, a put and an eviction', async function () {
    this.timeout(60_000);
    const output = await outputOf('books');
    expect(output.match(/(?<=from the )\w+/g)).to.deep.equal(['shelf', 'cache', 'shelf', 'shelf', 'cache', 'shelf']);
    expect(output).to.include('Tides, revised').and.include('1001: not found');
  });
});
