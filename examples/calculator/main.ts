// npm run example calculator
//   curl http://127.0.0.1:8080/calc/2/plus/3     worked out once a minute, however often it is asked for
//   curl http://127.0.0.1:8080/calc/history
import { ApplicationContext } from 'jcache/di';
import { createApp, serve } from '../support/server.js';
import { Calculator } from './calculator.js';

const context = await ApplicationContext.start({ components: [Calculator], logger: console });
const calculator = context.get(Calculator);

// Small enough for every sum to be exact.
const operand = { type: 'integer', minimum: -1e15, maximum: 1e15 };
const schema = { params: { type: 'object', properties: { a: operand, b: operand } } };

const app = createApp();
app.get<{ Params: { a: number; b: number } }>('/calc/:a/plus/:b', { schema }, ({ params }) =>
  calculator.sum(params.a, params.b),
);
app.get('/calc/history', () => calculator.history());
await serve(app, () => context.close());
