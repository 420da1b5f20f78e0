import {
  BadRequestException,
  Body,
  Controller,
  Delete,
  Get,
  HttpCode,
  Inject,
  NotFoundException,
  Param,
  Put,
  type PipeTransform,
} from '@nestjs/common';
import type { Cache } from 'jcache';
import { InjectCache } from 'jcache/nestjs';
import type { Product } from '../products/product-database.js';
import { ProductService } from '../products/product-service.js';

type Details = Omit<Product, 'id'>;

const ID: PipeTransform<string, number> = {
  transform(text) {
    if (/^\d{1,15}$/.test(text)) return Number(text);
    throw new BadRequestException('The id must be a whole number.');
  },
};

const DETAILS: PipeTransform<Partial<Details> | undefined, Details> = {
  transform(body) {
    const { name, price } = body ?? {};
    const isName = typeof name === 'string' && name.length > 0 && name.length <= 200;
    if (isName && typeof price === 'number' && price >= 0) return { name, price };
    throw new BadRequestException('A product needs a name of up to 200 characters, and a price of 0 or more.');
  },
};

@Controller('products')
export class ProductController {
  // With emitDecoratorMetadata, which tsx lacks, the first parameter would need no decorator.
  constructor(
    @Inject(ProductService) private readonly products: ProductService,
    @InjectCache('products') private readonly cache: Cache<number, Product>,
  ) {}

  @Get(':id')
  async find(@Param('id', ID) id: number): Promise<Product> {
    const product = await this.products.getProduct(id);
    if (product === null) throw new NotFoundException('No such product');
    return product;
  }

  @Put(':id')
  save(@Param('id', ID) id: number, @Body(DETAILS) details: Details): Promise<Product> {
    return this.products.saveProduct({ id, ...details });
  }

  @Delete(':id')
  @HttpCode(204)
  remove(@Param('id', ID) id: number): Promise<void> {
    return this.products.deleteProduct(id);
  }

  @Get(':id/cached')
  isCached(@Param('id', ID) id: number): Promise<boolean> {
    return this.cache.containsKey(id);
  }
}
