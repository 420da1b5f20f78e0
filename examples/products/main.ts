// PORT=8080 npm run example products, and in another terminal PORT=8081 npm run example products
//   curl -X PUT -H 'content-type: application/json' -d '{"name":"Lamp","price":20}' http://127.0.0.1:8080/products/1
//   curl http://127.0.0.1:8081/products/1
//   curl http://127.0.0.1:8081/health
import { HazelcastInstance, createCacheManager, enableCaching } from 'jcache';
import { createApp, serve } from '../support/server.js';
import { FileDatabase } from './product-database.js';
import { addProductRoutes } from './product-routes.js';
import { ProductService } from './product-service.js';

// It finds the hazelcast.yaml beside this file, and resolves when its member has joined.
// Requests pause while a member joins or leaves, so they get more than the default second.
const cacheManager = await createCacheManager({ requestTimeout: '10s' });
enableCaching({ cacheManager });
const cluster = cacheManager.unwrap(HazelcastInstance).getCluster();

const database = new FileDatabase();
const products = new ProductService(database);

const app = createApp();
addProductRoutes(app, products);
app.get('/health', () => ({ members: cluster.getMembers(), databaseReads: database.reads }));
await serve(app, () => cacheManager.close());
