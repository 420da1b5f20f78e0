// npm run example inversify
//   curl -X PUT -H 'content-type: application/json' -d '{"name":"Lamp","price":20}' http://127.0.0.1:8080/products/1
//   curl http://127.0.0.1:8080/products/1
import { Container } from 'inversify';
import { CacheManager, createCacheManager } from 'jcache';
import { cachingModule } from 'jcache/di';
import { FileDatabase } from '../products/product-database.js';
import { addProductRoutes } from '../products/product-routes.js';
import { ProductService } from '../products/product-service.js';
import { addMonitoring } from '../support/monitoring.js';
import { createApp, serve } from '../support/server.js';

const cacheManager = await createCacheManager({ caches: { products: { timeToLive: '10m' } } });

const container = new Container({ defaultScope: 'Singleton' });
container.load(cachingModule(container, { cacheManager }));
container.bind(FileDatabase).toConstantValue(new FileDatabase());
container
  .bind(ProductService)
  .toResolvedValue((database: FileDatabase) => new ProductService(database), [FileDatabase]);

const app = createApp();
addProductRoutes(app, container.get(ProductService));
addMonitoring(app, container.get(CacheManager));
await serve(app, () => cacheManager.close());
