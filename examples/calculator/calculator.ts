import { CacheResult, HazelcastInstance, type IMap } from 'jcache';
import { EnableCaching, Service } from 'jcache/di';

/** The hazelcast.xml beside this file configures both the cache and the map, on one instance. */
@Service({ inject: [HazelcastInstance] })
@EnableCaching
export class Calculator {
  private readonly calculations: IMap<string, number>;

  constructor(hazelcast: HazelcastInstance) {
    this.calculations = hazelcast.getMap('calculations');
  }

  @CacheResult({ cacheName: 'sumCache' })
  async sum(a: number, b: number): Promise<number> {
    const term = `${a}+${b}`;
    await this.calculations.set(term, ((await this.calculations.get(term)) ?? 0) + 1);
    return a + b;
  }

  /** How often each sum was really worked out. */
  async history(): Promise<Record<string, number>> {
    return Object.fromEntries(await this.calculations.entrySet());
  }
}
