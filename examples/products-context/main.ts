// npm run example products-context
//   curl -X PUT -H 'content-type: application/json' -d '{"name":"Lamp","price":20}' http://127.0.0.1:8080/products/1
//   curl http://127.0.0.1:8080/products/1
//   curl http://127.0.0.1:8080/metrics
// SPRING_PROFILES_ACTIVE=dev traces the service's calls, and JCACHE_URL=redis://… moves the cache.
import { CacheManager } from 'jcache';
import { ApplicationContext } from 'jcache/di';
import { addProductRoutes } from '../products/product-routes.js';
import { ProductService } from '../products/product-service.js';
import { addMonitoring } from '../support/monitoring.js';
import { createApp, serve } from '../support/server.js';
import { AppConfig, ProductRepository, Tracing } from './components.js';

const context = await ApplicationContext.start({
  components: [AppConfig, ProductRepository, Tracing],
  logger: console,
});

const app = createApp();
addProductRoutes(app, context.get(ProductService));
addMonitoring(app, context.get(CacheManager));
await serve(app, () => context.close());
