// What every REST example shares: a Fastify app on loopback that prints its URL and closes gracefully.
import Fastify, { type FastifyInstance } from 'fastify';

const DEFAULT_PORT = 8080;

function hasInfinity(value: unknown): boolean {
  if (typeof value === 'object' && value !== null) return Object.values(value).some(hasInfinity);
  return value === Infinity || value === -Infinity;
}

/** An app whose schemas refuse unknown fields and infinite numbers. */
export function createApp(): FastifyInstance {
  const app = Fastify({ ajv: { customOptions: { removeAdditional: false } } });
  // Ajv turns the text 'Infinity' into a number, and then skips its limits.
  return app.addHook('preHandler', async ({ params, query, body }, reply) => {
    if (hasInfinity([params, query, body])) return reply.code(400).send({ message: 'Numbers must be finite.' });
  });
}

/** The port in `PORT`, where 0 means any free one. */
function port(): number {
  const text = process.env.PORT || String(DEFAULT_PORT);
  if (/^\d+$/.test(text) && Number(text) <= 65_535) return Number(text);
  throw new Error(`PORT must be a number from 0 to 65535, but is '${text}'.`);
}

/**
 * Listens on loopback, or on `EXAMPLE_HOST` in a container, and prints the URL. On SIGINT or SIGTERM it answers the
 * open requests and then calls `close`, after which the process ends by itself.
 */
export async function serve(app: FastifyInstance, close?: () => unknown): Promise<void> {
  const stop = async (): Promise<void> => {
    await app.close();
    await close?.();
  };
  let url: string;
  try {
    url = await app.listen({ host: process.env.EXAMPLE_HOST || '127.0.0.1', port: port() });
  } catch (error) {
    await stop();
    throw error;
  }
  // Ctrl-C under npm arrives more than once.
  let stopping: Promise<void> | undefined;
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => void (stopping ??= stop()));
  console.log(`Listening on ${url}`);
}
