import type { FastifyInstance } from 'fastify';
import { checkHealth, enableMetrics, type CacheManager } from 'jcache';

/** Adds `/metrics` for Prometheus, and `/health`. */
export function addMonitoring(app: FastifyInstance, cacheManager: CacheManager): void {
  const metrics = enableMetrics(cacheManager);
  app.get('/metrics', async (_request, reply) => reply.type(metrics.contentType).send(await metrics.toPrometheus()));
  app.get('/health', async (_request, reply) => {
    const health = await checkHealth(cacheManager);
    return reply.code(health.status === 'UP' ? 200 : 503).send(health);
  });
}
