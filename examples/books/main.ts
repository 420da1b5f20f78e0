// `npm run example books`: a cached read with a condition, a put, and an eviction of everything.
import { BookService } from './book-service.js';

const books = new BookService();

async function show(isbn: string): Promise<void> {
  const readsBefore = books.reads;
  const book = await books.find(isbn);
  console.log(`  ${isbn}: ${book?.title ?? 'not found'}, from the ${books.reads > readsBefore ? 'shelf' : 'cache'}`);
}

console.log('A book is read once, a draft every time');
await books.replaceAll([
  { isbn: '1001', title: 'Tides' },
  { isbn: 'draft-7', title: 'Untitled' },
]);
for (const isbn of ['1001', '1001', 'draft-7', 'draft-7']) await show(isbn);

console.log('Saving updates the cache');
await books.save({ isbn: '1001', title: 'Tides, revised' });
await show('1001');

console.log('Replacing the catalogue empties it');
await books.replaceAll([]);
await show('1001');
