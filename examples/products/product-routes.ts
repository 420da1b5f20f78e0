import type { FastifyInstance } from 'fastify';
import type { Product } from './product-database.js';
import type { ProductService } from './product-service.js';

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

/** The REST interface of the service, which checks its input. */
export function addProductRoutes(app: FastifyInstance, products: ProductService): void {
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
}
