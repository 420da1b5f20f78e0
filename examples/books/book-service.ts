import { CacheConfig, CacheEvict, CachePut, Cacheable } from 'jcache';

export interface Book {
  readonly isbn: string;
  readonly title: string;
}

@CacheConfig('books')
export class BookService {
  /** How often the shelf, which stands for a database, was read. */
  reads = 0;
  private shelf = new Map<string, Book>();

  /** Drafts change too often to be worth caching, and an unknown book may arrive at any time. */
  @Cacheable({ condition: "!#isbn.startsWith('draft-')", unless: '#result == null' })
  async find(isbn: string): Promise<Book | undefined> {
    this.reads++;
    return this.shelf.get(isbn);
  }

  @CachePut({ key: (book) => book.isbn, condition: (book) => !book.isbn.startsWith('draft-') })
  async save(book: Book): Promise<Book> {
    this.shelf.set(book.isbn, book);
    return book;
  }

  @CacheEvict({ allEntries: true })
  async replaceAll(books: readonly Book[]): Promise<void> {
    this.shelf = new Map(books.map((book) => [book.isbn, book]));
  }
}
