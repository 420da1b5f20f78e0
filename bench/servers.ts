export type Engine = 'redis' | 'hazelcast';

export interface Server {
  url: string;
  stop(): Promise<void>;
}

/** The tests' helpers are untyped. A computed path keeps the compiler from following it. */
const testSupport = <Module>(engine: Engine): Promise<Module> => import(`../test/support/${engine}.js`);

/** Starts a server of the benchmark's own, on a free loopback port. */
export async function startServer(engine: Engine): Promise<Server> {
  if (engine === 'hazelcast') {
    const { startCluster } = await testSupport<{ startCluster(options: object): Promise<Server> }>(engine);
    // The tests' flags favour a quick start, and would make the member the limit.
    return startCluster({ jvmFlags: ['-Xms1g', '-Xmx1g', '-XX:+UseParallelGC'] });
  }
  const { startRedis } = await testSupport<{ startRedis(): Promise<{ url: string; kill(): Promise<void> }> }>(engine);
  const redis = await startRedis();
  return { url: redis.url, stop: () => redis.kill() };
}
