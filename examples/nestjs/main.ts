// npm run example nestjs
//   curl -X PUT -H 'content-type: application/json' -d '{"name":"Lamp","price":20}' http://127.0.0.1:8080/products/1
//   curl http://127.0.0.1:8080/products/1
import 'reflect-metadata';
import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import type { FastifyInstance } from 'fastify';
import { CacheManager } from 'jcache';
import { JCacheModule } from 'jcache/nestjs';
import { FileDatabase } from '../products/product-database.js';
import { ProductService } from '../products/product-service.js';
import { addMonitoring } from '../support/monitoring.js';
import { serve } from '../support/server.js';
import { ProductController } from './product-controller.js';

@Module({
  imports: [JCacheModule.forRoot({ caches: { products: { timeToLive: '10m' } } })],
  controllers: [ProductController],
  providers: [{ provide: ProductService, useFactory: () => new ProductService(new FileDatabase()) }],
})
class AppModule {}

const adapter = new FastifyAdapter();
const app = await NestFactory.create(AppModule, adapter);
const server = adapter.getInstance<FastifyInstance>();
addMonitoring(server, app.get(CacheManager));
await app.init();
await serve(server, () => app.close());
