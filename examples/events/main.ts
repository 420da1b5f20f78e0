// npm run example events
//   curl -H 'content-type: application/json' -d '{"message":"signed in"}' http://127.0.0.1:8080/users/u1/events
//   curl http://127.0.0.1:8080/users/u1/events
import { createCacheManager } from 'jcache';
import { createApp, serve } from '../support/server.js';
import { EventLog, type EventList } from './event-log.js';

const params = { type: 'object', properties: { user: { type: 'string', pattern: '^[\\w.-]{1,64}$' } } };
const body = {
  type: 'object',
  required: ['message'],
  additionalProperties: false,
  properties: { message: { type: 'string', minLength: 1, maxLength: 500 } },
};

// It finds the ehcache.xml beside this file.
const manager = await createCacheManager();
const log = new EventLog(await manager.getOrCreateCache<string, EventList>('events'));

const app = createApp();
app.get<{ Params: { user: string } }>('/users/:user/events', { schema: { params } }, (request) =>
  log.recent(request.params.user),
);
app.post<{ Params: { user: string }; Body: { message: string } }>(
  '/users/:user/events',
  { schema: { params, body } },
  async (request, reply) => reply.code(201).send(await log.append(request.params.user, request.body.message)),
);
await serve(app, () => manager.close());
