// npm run example file-store
//   curl -X PUT -H 'content-type: application/json' -d '{"text":"milk"}' http://127.0.0.1:8080/notes/shopping
//   curl http://127.0.0.1:8080/notes/shopping
// End it in any way and start it again: every note that was answered for is still there.
import { tmpdir, userInfo } from 'node:os';
import { join } from 'node:path';
import { FileMapStore, Hazelcast } from 'jcache';
import { createApp, serve } from '../support/server.js';

interface Note {
  text: string;
  revision: number;
  savedAt: Date;
}

const directory = process.env.NOTES_DIRECTORY ?? join(tmpdir(), `jcache-notes-${userInfo().username}`);
const instance = await Hazelcast.newHazelcastInstance({
  maps: { notes: { mapStore: { implementation: new FileMapStore(directory), initialLoadMode: 'EAGER' } } },
});
const notes = instance.getMap<string, Note>('notes');
console.log(`Loaded ${await notes.size()} notes from ${directory}`);

function save(title: string, text: string): Promise<Note> {
  return notes.withLock(title, async () => {
    const note = { text, revision: ((await notes.get(title))?.revision ?? 0) + 1, savedAt: new Date() };
    await notes.set(title, note);
    return note;
  });
}

const body = { type: 'object', required: ['text'], properties: { text: { type: 'string' } } };
const app = createApp();
app.get('/notes', async () => (await notes.keySet()).sort());
app.get<{ Params: { title: string } }>(
  '/notes/:title',
  async (request, reply) => (await notes.get(request.params.title)) ?? reply.code(404).send({ error: 'No such note' }),
);
app.put<{ Params: { title: string }; Body: { text: string } }>('/notes/:title', { schema: { body } }, (request) =>
  save(request.params.title, request.body.text),
);
app.delete<{ Params: { title: string } }>('/notes/:title', async (request, reply) => {
  await notes.delete(request.params.title);
  return reply.code(204).send();
});
await serve(app, () => instance.shutdown());
