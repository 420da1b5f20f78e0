import { mkdir, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { randomUUID } from 'node:crypto';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export interface Product {
  id: number;
  name: string;
  price: number;
}

/** What the service needs of a database. */
export interface ProductDatabase {
  find(id: number): Promise<Product | null>;
  save(product: Product): Promise<void>;
  delete(id: number): Promise<void>;
}

/** Stands in for a database: one file per product, in a folder that copies of the service can share. */
export class FileDatabase implements ProductDatabase {
  /** How often this process has read from it. */
  reads = 0;

  constructor(private readonly folder = process.env.PRODUCTS_DATABASE || join(tmpdir(), 'jcache-products')) {}

  async find(id: number): Promise<Product | null> {
    this.reads++;
    try {
      return JSON.parse(await readFile(this.fileOf(id), 'utf8'));
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'ENOENT') return null;
      throw error;
    }
  }

  async save(product: Product): Promise<void> {
    const draft = join(this.folder, randomUUID());
    await mkdir(this.folder, { recursive: true });
    await writeFile(draft, JSON.stringify(product));
    await rename(draft, this.fileOf(product.id));
  }

  async delete(id: number): Promise<void> {
    await rm(this.fileOf(id), { force: true });
  }

  private fileOf(id: number): string {
    return join(this.folder, `${Number(id)}.json`);
  }
}
