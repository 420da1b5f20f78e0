// Uses a context with the properties that are given as JSON, fails the start of a second one, and must then end.
import { CacheManager, Cacheable, HazelcastInstance, checkHealth, enableMetrics } from 'jcache';
import { ApplicationContext, EnableCaching, PostConstruct, Service } from 'jcache/di';

const name = `books-${crypto.randomUUID()}`;

@Service
@EnableCaching({ requestTimeout: '30s', connectTimeout: '30s', defaults: { timeToLive: '1m' } })
class Books {
  runs = 0;
  @Cacheable(name) async find(id) {
    return ++this.runs;
  }
}

@Service({ inject: [Books] })
class Broken {
  constructor(readonly books) {}
  @PostConstruct async open() {
    throw new Error(`read ${await this.books.find(1)}, with ${this.books.runs} runs`);
  }
}

const properties = JSON.parse(process.argv[2]);
const context = await ApplicationContext.start({ components: [Books], properties });
const manager = context.get(CacheManager);
const metrics = enableMetrics(manager);
const results = [await context.get(Books).find(1), await context.get(Books).find(1)];
await (await manager.getCache(name))!.put(2, 0);
const [{ hits, misses, size }] = await metrics.collect();
const { status } = await checkHealth(manager);
const injected = context.has(HazelcastInstance) && context.get(HazelcastInstance) === manager.unwrap(HazelcastInstance);
const failure = await ApplicationContext.start({ components: [Books, Broken], properties }).catch(
  ({ cause }) => cause.message,
);
await context.close();
console.log(JSON.stringify({ results, hits, misses, size, status, injected, failure }));
