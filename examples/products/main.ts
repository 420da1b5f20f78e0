// PORT=8080 npm run example products, and in another terminal PORT=8081 npm run example products
//   curl -X PUT -H 'content-type: application/json' -d '{"name":"Lamp","price":20}' http://127.0.0.1:8080/products/1
//   curl http://127.0.0.1:8081/products/1
//   curl http://127.0.0.1:8081/health
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { HazelcastInstance, createCacheManager, enableCaching } from 'jcache';
import { createApp, serve } from '../support/server.js';
import { FileDatabase, type Product } from './product-database.js';
import { ProductService } from './product-service.js';

type ById = { Params: { id: number } };

const id = { type: 'integer', minimum: 0, maximum: Number.MAX_SAFE_INTEGER };
const params = { type: 'object', properties: { id } };
const body = {
  type: 'object',
  required: ['name', 'price'],
  additionalProperties: false,
  properties: { name: { type: 'string', minLength: 1, maxLength: 200 }, price: { type: 'number', minimum: 0 } },
};
const wholeProduct = { ...body, required: [...body.required, 'id'], properties: { ...body.properties, id } };
const listOf = (items: object): object => ({ type: 'array', maxItems: 500, items });
const querystring = { type: 'object', required: ['id'], properties: { id: listOf(id) } };

// It finds the hazelcast.yaml beside this file, and resolves when its member has joined.
// Requests pause while a member joins or leaves, so they get more than the default second.
const cacheManager = await createCacheManager({ requestTimeout: '10s' });
enableCaching({ cacheManager });
const cluster = cacheManager.unwrap(HazelcastInstance).getCluster();

const database = new FileDatabase(process.env.PRODUCTS_DATABASE || join(tmpdir(), 'jcache-products'));
const products = new ProductService(database);

const app = createApp();
app.get<ById>('/products/:id', { schema: { params } }, async (request, reply) => {
  return (await products.getProduct(request.params.id)) ?? reply.code(404).send({ message: 'No such product' });
});
app.put<ById & { Body: Omit<Product, 'id'> }>('/products/:id', { schema: { params, body } }, (request) =>
  products.saveProduct({ id: request.params.id, ...request.body }),
);
app.delete<ById>('/products/:id', { schema: { params } }, async (request, reply) => {
  await products.deleteProduct(request.params.id);
  return reply.code(204).send();
});
app.get<{ Querystring: { id: number[] } }>('/products', { schema: { querystring } }, (request) =>
  Promise.all(request.query.id.map((id) => products.getProduct(id))),
);
app.put<{ Body: Product[] }>('/products', { schema: { body: listOf(wholeProduct) } }, (request) =>
  Promise.all(request.body.map((product) => products.saveProduct(product))),
);
app.get('/health', () => ({ members: cluster.getMembers(), databaseReads: database.reads }));
await serve(app, () => cacheManager.close());
