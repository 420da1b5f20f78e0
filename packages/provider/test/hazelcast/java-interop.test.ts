import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import hazelcast from 'hazelcast-client';
import { Cacheable, Caching, createCacheManager, enableCaching, HazelcastCachingProvider } from 'jcache';
import { eventually, failureOf } from '../../../../test/support/async.js';
import { hazelcastJars, LIGHT_JVM_FLAGS, requireJava, sharedCluster } from '../../../../test/support/hazelcast.js';
import { cleanUps } from '../clustered/support.js';
import { uniqueName } from '../conformance/rules.js';
import { clientInstance, PATIENT, STRUCTURES } from './support.js';

const { Fields, GenericRecords } = hazelcast;

class Address {
  constructor(readonly city: string) {}
}

const addressSerializer = {
  getClass: () => Address,
  getTypeName: () => 'Interop$Address',
  read: (reader: any) => new Address(reader.readString('city')),
  write: (writer: any, { city }: Address) => writer.writeString('city', city),
};

/** What both sides write and read the same way. */
const SHARED: [unknown, string][] = [
  ['žluťoučký 🐎', 'String:žluťoučký 🐎'],
  ['', 'String:'],
  [1.5, 'Double:1.5'],
  [2, 'Double:2.0'],
  [false, 'Boolean:false'],
  [-(10n ** 30n), `BigInteger:-1${'0'.repeat(30)}`],
  ...[0n, 127n, 128n, -128n, -129n].map((value): [bigint, string] => [value, `BigInteger:${value}`]),
  [Buffer.from([0, 255, 16]), 'byte[]:00ff10'],
  [new Date(-1234), 'Date:-1234'],
  [{ id: 1, tags: ['a', 2], partitionKey: 'p' }, 'HazelcastJsonValue:{"id":1,"tags":["a",2],"partitionKey":"p"}'],
];

const FROM_JAVA: [unknown, string][] = [
  [7, 'Integer:7'],
  [-8, 'Long:-8'],
  [2n ** 62n, `Long:${2n ** 62n}`],
  [0.5, 'Float:0.5'],
  [['a', 2], 'ArrayList:a'],
];

const KEYS: [unknown, string][] = [
  ['~text', 'String:~text'],
  [42, 'Long:42'],
  [0.25, 'Double:0.25'],
  [2n ** 62n, `Long:${2n ** 62n}`],
  [5n, 'BigInteger:5'],
  [true, 'Boolean:true'],
  [new Date(5), 'Date:5'],
  [{ b: [1], a: 'x' }, 'HazelcastJsonValue:{"a":"x","b":[1]}'],
];

describe('a cache shared with a Java program', () => {
  const later = cleanUps();
  let program: ReturnType<typeof spawn>;
  let answers: AsyncIterator<string>;
  let client: any;
  let manager: any;
  let urlManager: any;

  async function java(...words: string[]) {
    program.stdin!.write(`${words.join('\t')}\n`);
    return (await answers.next()).value;
  }

  before(async function () {
    requireJava(this);
    const { clusterName, addresses, url } = await sharedCluster();
    const { classPath } = await hazelcastJars();
    const source = join(import.meta.dirname, 'Interop.java');
    program = spawn('java', [...LIGHT_JVM_FLAGS, '-cp', classPath, source, clusterName, addresses.join(',')], {
      stdio: ['pipe', 'pipe', 'inherit'],
    });
    answers = createInterface({ input: program.stdout! })[Symbol.asyncIterator]();
    const serialization = { compactSerializers: [addressSerializer] };
    client = await clientInstance({ clusterName, addresses }, { serialization });
    const provider = Caching.getCachingProvider(HazelcastCachingProvider.CLIENT_CACHING_PROVIDER);
    const properties = { ...HazelcastCachingProvider.propertiesByInstanceItself(client), 'jcache.prefix': '/hz/' };
    manager = await provider.getCacheManager(uniqueName(), properties);
    urlManager = await createCacheManager({ url, ...PATIENT });
    expect(await java('map', 'get', uniqueName(), 'String:ready')).to.equal('null');
  });

  after(async () => {
    await Promise.all([
      manager?.close(),
      urlManager?.close(),
      program && once(program.stdin!.end() && program, 'exit'),
    ]);
    await client?.shutdown();
  });

  for (const { structure, title } of STRUCTURES) {
    describe(`as an ${title}`, () => {
      async function open(options = {}) {
        const cache = await manager.createCache(uniqueName(), { structure, ...options });
        return {
          cache,
          ask: (command: string, ...words: string[]) => java(structure, command, cache.getName(), ...words),
        };
      }

      it("has each side read the other's values, with or without a lifetime", async () => {
        for (const options of [{}, { timeToLive: '50s' }, { timeToLive: '1h', timeToIdle: '50s' }]) {
          const { cache, ask } = await open(options);
          for (const [value, literal] of SHARED) {
            await cache.put('ours', value);
            expect(await ask('get', 'String:ours')).to.equal(literal);
            expect(await ask('replace', 'String:ours', literal, 'String:replaced')).to.equal('true');
          }
          for (const [value, literal] of [...SHARED, ...FROM_JAVA]) {
            await ask('put', 'String:theirs', literal);
            expect(await cache.get('theirs')).to.eql(value);
            expect(await cache.replace('theirs', value, 'replaced')).to.equal(true);
          }
        }
      });

      it("has each side find the other's keys", async () => {
        const { cache, ask } = await open();
        for (const [key, literal] of KEYS) {
          await cache.put(key, 'ours');
          expect(await ask('replace', literal, 'String:ours', 'String:theirs'), literal).to.equal('true');
        }
        const keys = [];
        for await (const { key } of cache) keys.push(key);
        expect(keys).to.have.deep.members(KEYS.map(([key]) => key));
      });

      it('shares Compact records', async () => {
        const { cache, ask } = await open();
        await ask('put', 'String:ada', 'Person:Ada');
        const person = { name: 'Ada', age: 36, id: 7 };
        expect((await failureOf(cache.get('ada'))).message).to.contain('needs a serializer too');
        const elsewhere = await urlManager.getOrCreateCache(cache.getName(), { structure });
        expect(await elsewhere.get('ada')).to.eql({ ...person, address: { city: 'Turin' } });

        await ask('put', 'String:home', 'Address:Pisa');
        expect(await cache.get('home'))
          .to.eql(new Address('Pisa'))
          .and.be.instanceOf(Address);
        await cache.put('home', new Address('Oslo'));
        expect(await ask('get', 'String:home')).to.equal('Address:Address[city=Oslo]');
        await elsewhere.put(
          'work',
          GenericRecords.compact('Interop$Address', { city: Fields.STRING }, { city: 'Lima' }),
        );
        expect(await ask('get', 'String:work')).to.equal('Address:Address[city=Lima]');
      });

      it('fails only for the key whose value only Java can read, and leaves it intact', async () => {
        const { cache, ask } = await open();
        await ask('put', 'String:locale', 'Locale:fr');
        await cache.put('other', 1);
        const error = await failureOf(cache.get('locale'));
        expect(error).to.include({ code: 'JCACHE_UNDECODABLE_VALUE' });
        expect(error.message).to.contain('only Java can read it');
        expect([await cache.get('other'), await cache.putIfAbsent('locale', 1), await cache.size()]).to.eql([
          1,
          false,
          2,
        ]);
        expect(await ask('get', 'String:locale')).to.equal('Locale:fr');
      });

      it('lets a decorated method answer past such a value, without replacing it', async () => {
        const { cache, ask } = await open();
        await ask('put', 'String:locale', 'Locale:fr');
        const reported: string[] = [];
        const errorHandler = { handleCacheGetError: (error: any) => void reported.push(error.code) };
        later(enableCaching({ cacheManager: manager, errorHandler }));
        class Languages {
          @Cacheable({ cacheNames: cache.getName() })
          async nameOf(_key: string) {
            return 'French';
          }
        }
        for (const key of ['locale', 'locale', 'other']) expect(await new Languages().nameOf(key)).to.equal('French');
        expect(reported).to.eql(['JCACHE_UNDECODABLE_VALUE', 'JCACHE_UNDECODABLE_VALUE']);
        expect(await ask('entries')).to.equal('[String:locale=Locale:fr, String:other=String:French]');
      });

      it('removes an entry whose key only Java can make', async () => {
        const { cache, ask } = await open();
        await ask('put', 'Locale:fr', 'String:French');
        for await (const { key } of cache) expect(await cache.getAndRemove(key)).to.equal('French');
        expect(await ask('entries')).to.equal('[]');
      });

      it("hears of Java's changes, in listeners and in a near cache", async () => {
        const heard: unknown[] = [];
        const note = (events: any[]) =>
          void heard.push(...events.map((event) => [event.eventType, event.key, event.value]));
        const listener = { onCreated: note, onUpdated: note, onRemoved: note };
        const { cache, ask } = await open({ nearCache: true, listeners: [{ listener, oldValueRequired: true }] });
        await ask('put', 'Long:1', 'String:a');
        expect(await cache.get(1)).to.equal('a');
        await ask('put', 'Long:1', 'String:b');
        await eventually(async () => expect(await cache.get(1)).to.equal('b'), 3000);
        await ask('remove', 'Long:1');
        const expected = [
          ['CREATED', 1, 'a'],
          ['UPDATED', 1, 'b'],
          ['REMOVED', 1, 'b'],
        ];
        await eventually(() => expect(heard).to.eql(expected));

        await ask('put', 'Long:2', 'String:c');
        await eventually(async () => expect([heard.length, await cache.get(2)]).to.eql([4, 'c']));
        await ask('clear');
        await eventually(async () => expect(await cache.get(2)).to.equal(undefined), 3000);
      });

      it("tells Java's listeners of our changes, and not of our reads", async () => {
        const { cache, ask } = await open({ timeToLive: '1h', timeToIdle: '50s' });
        await ask('listen');
        await cache.put(1, 'a');
        await cache.get(1);
        await cache.replace(1, 'b');
        await cache.remove(1);
        await cache.clear();
        const expected = 'CREATED Long:1 String:a, UPDATED Long:1 String:b, REMOVED Long:1 String:b';
        await eventually(async () => expect(await ask('events')).to.equal(expected));
      });

      it("loses no increment between our invoke and Java's replace", async () => {
        const { cache, ask } = await open();
        await cache.put('count', 0);
        const theirs = ask('increment');
        for (let done = 0; done < 40; done++) {
          await cache.invoke('count', async (entry: any) => entry.setValue((await entry.getValue()) + 1));
        }
        expect([await theirs, await cache.get('count')]).to.eql(['done', 80]);
      });

      it('shows Java nothing of claims, locks and tags', async () => {
        const { cache, ask } = await open();
        const load = async () => {
          expect(await ask('entries')).to.equal('[]');
          return 'loaded';
        };
        await cache.getOrLoad('k', load, { tags: ['tag'], timeToLive: '1h' });
        await cache.invoke('k', (entry: any) => entry.setValue('changed'));
        expect(await ask('entries')).to.equal('[String:k=String:changed]');
      });
    });
  }

  it('declares its types to Java', async () => {
    const cache = await manager.createCache(uniqueName(), { keyType: 'long', valueType: String });
    expect(await java('cache', 'typed', cache.getName())).to.equal(cache.getName());
  });

  it("has each side honour the other's expiry and types", async () => {
    const theirs = await manager.getCache(await java('cache', 'create', uniqueName()));
    expect((await failureOf(manager.createCache(theirs.getName(), {}))).code).to.equal('JCACHE_CACHE_EXISTS');
    const ours = await manager.createCache(uniqueName(), { timeToLive: '2s' });
    const map = await manager.createCache(uniqueName(), { timeToLive: '2s', structure: 'map' });

    const idle = await manager.createCache(uniqueName(), { timeToLive: '1h', timeToIdle: '50s', structure: 'map' });

    await theirs.put(1, 10);
    expect(await java('cache', 'get', theirs.getName(), 'Integer:1')).to.equal('Long:10');
    await java('cache', 'put', ours.getName(), 'String:k', 'String:v');
    expect(await ours.get('k')).to.equal('v');
    await map.put('ours', 'v');
    await java('map', 'putBriefly', map.getName(), 'String:theirs', 'String:v');
    await java('map', 'putBriefly', idle.getName(), 'String:theirs', 'String:v');
    expect(await idle.get('theirs')).to.equal('v');

    await sleep(3050);
    expect([await ours.get('k'), await map.size(), await map.get('theirs')]).to.eql([undefined, 0, undefined]);
    expect(await idle.get('theirs'), 'a read must not lift the lifetime that Java gave').to.equal(undefined);
    expect(await java('cache', 'get', theirs.getName(), 'Integer:1')).to.equal('null');
    expect(await java('map', 'get', map.getName(), 'String:ours')).to.equal('null');
  });
});
