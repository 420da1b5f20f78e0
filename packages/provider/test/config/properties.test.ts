// No sample or word here names an import, a replacer or a location, so no edit can make a reader open anything.
import { readFileSync } from 'node:fs';
import { ConfigurationException, checkCacheOptions } from '@jcache/cache-api';
import { expect } from 'chai';
import fc from 'fast-check';
import { recordingLogger } from '../../../../test/support/recording-logger.js';
import { hazelcastDefinitions } from '../../src/config/hazelcast-definitions.js';
import { loadConfig } from '../../src/config/load.js';
import { CacheProperties } from '../../src/config/spring/cache-properties.js';
import { redisConnection } from '../../src/config/spring/redis-properties.js';
import { hazelcast, sample } from './workspace.js';

const SEED = { seed: 107 };

/** What a file says about caches. It is only parsed. */
function definitionsOf(content: string | Buffer) {
  const logger = recordingLogger();
  const loaded: any = loadConfig(Buffer.from(content), { logger });
  if (loaded.kind === 'caches') return loaded.definitions;
  if (loaded.kind !== 'spring') {
    return hazelcastDefinitions(loaded.config, { structure: 'map', inProcess: loaded.kind === 'member', logger });
  }
  const spring = new CacheProperties(loaded.environment, () => {});
  redisConnection(spring, () => {});
  return spring.cachesOf(spring.type ?? 'caffeine');
}

const xml = (text) => text.replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);
const yaml = JSON.stringify;
const escaped = (text) => text.replace(/[^]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);

/** One cache with a lifetime and a bound, in every format. */
const WRITERS = {
  'Hazelcast 5 XML': (name, seconds, size) =>
    hazelcast(`<map name="${xml(name)}">\n<time-to-live-seconds> ${seconds} </time-to-live-seconds>
      <eviction size="${size}" eviction-policy="lru"/></map>`),
  'Hazelcast 3 XML': (name, seconds, size) =>
    hazelcast(`<map name="${xml(name)}">\n<time-to-live-seconds>${seconds}</time-to-live-seconds>
      <max-size policy="PER_NODE">${size}</max-size><eviction-policy>LFU</eviction-policy></map>`),
  'Hazelcast YAML': (name, seconds, size) =>
    `hazelcast:\n map:\n  ${yaml(name)}:\n   time-to-live-seconds: ${seconds}\n   eviction: { size: ${size}, eviction-policy: LRU }`,
  'Ehcache 2': (name, seconds, size) =>
    `<ehcache>\n<cache name="${xml(name)}" timeToLiveSeconds="${seconds}" maxElementsInMemory=' ${size}'/></ehcache>`,
  'Ehcache 3': (name, seconds, size) =>
    `<config>\n<cache alias="${xml(name)}"><expiry><ttl>${seconds}</ttl></expiry><heap>${size}</heap></cache></config>`,
  Infinispan: (name, seconds, size) =>
    `<infinispan><cache-container>\n<local-cache name="${xml(name)}"><expiration lifespan="${seconds}s"/>
      <memory max-count="${size}"/></local-cache></cache-container></infinispan>`,
  'Spring YAML': (name, seconds, size) =>
    `spring.cache:\n cacheNames: [${yaml(name)}]\n caffeine.spec: maximumSize=${size},expireAfterWrite=${seconds}s`,
  'Spring properties': (name, seconds, size) =>
    `spring.cache.cache-names[0]=${escaped(name)}\nspring.cache.caffeine.spec=maximumSize=${size},\\\n expireAfterWrite=${seconds}s`,
};

const SAVED_AS = [
  (text) => text,
  (text) => `\uFEFF${text.replaceAll('\n', '\r\n')}`,
  (text) => Buffer.from(`\uFEFF${text}`, 'utf16le'),
  (text) => Buffer.from(`\n${text}`, 'utf16le').swap16(),
];

const SAMPLES = [
  readFileSync(sample('hazelcast.xml'), 'utf8'),
  readFileSync(sample('hazelcast.yaml'), 'utf8'),
  ...Object.values(WRITERS).map((write) => write('a', 60, 100)),
  `<!DOCTYPE ehcache [<!ENTITY n "5">]><ehcache maxBytesLocalHeap="10m"><defaultCache eternal="true" overflowToDisk="true"/>
    <cache name="a" maxBytesLocalHeap="20%" timeToIdleSeconds="&n;"><persistence strategy="none"/></cache></ehcache>`,
  `<config><service><j:defaults default-template="t"><j:cache name="b" template="t"/></j:defaults></service>
    <cache-template name="t"><expiry><tti unit="hours">1</tti></expiry></cache-template>
    <cache alias="a" uses-template="t"><resources><heap unit="MB">1</heap><disk unit="GB">1</disk></resources></cache></config>`,
  `infinispan:\n cacheContainer:\n  defaultCache: a\n  caches:\n   t: &t\n    localCacheConfiguration: { memory: { maxSize: 1.5MB } }
   a:\n    localCache: { configuration: t, expiration: { maxIdle: "\${idle:5m}" } }\n   b: *t`,
  `hazelcast-client:\n network:\n  cluster-members: [127.0.0.1]\n near-cache:\n  a:\n   max-idle-seconds: 5\n   eviction: { size: 9 }`,
  `spring.cache.type=redis\nspring.profiles.active=a\n#---\nspring.config.activate.on-profile=a & !b
spring.cache.redis.time-to-live=\${ttl:10m}\nspring.data.redis.port=6380\nspring.data.redis.timeout=PT2S`,
];

const WORDS = [
  ...['', '0', '-1', '0.5', '2147483647', '9223372036854775807', '9'.repeat(400), 'true', 'null', '__proto__'],
  ...['constructor', 'default', '\n', '\t', '\0', 'é', '&#0;', '<![CDATA[', '<!--', '${', '${a}', '---', '<<'],
  ...'<>/"\'&;:=,*[]{}|#%\\ ',
];

/** A sample with a few of its words or signs replaced, by one another or by an awkward word. */
const edited = fc.constantFrom(...SAMPLES).chain((text) => {
  const tokens = text.match(/[\w.-]+|[^]/g)!;
  const placesOf = (pattern) => fc.constantFrom(...[...tokens.keys()].filter((at) => pattern.test(tokens[at])));
  const word = fc.constantFrom(...WORDS);
  const edit = fc.oneof(
    fc.tuple(placesOf(/[^]/), word),
    fc.tuple(
      placesOf(/^\d/),
      fc.tuple(word, fc.constantFrom('', '', 's', 'm')).map((parts) => parts.join('')),
    ),
    fc.tuple(placesOf(/\w/), fc.oneof(word, fc.constantFrom(...tokens.filter((token) => /\w/.test(token))))),
  );
  return fc
    .array(edit, { minLength: 1, maxLength: 3 })
    .map((edits) => Object.assign([...tokens], Object.fromEntries(edits)).join(''));
});

describe('any config file', function () {
  this.timeout(120_000);

  it('gives the same cache in every format and encoding, whatever its name', () => {
    const unit = fc.constantFrom(...'a0<>&"\'\\/:=#!-,. é€😀%[]{}');
    const name = fc.string({ unit, maxLength: 8 }).map((text) => `n${text}n`);
    const amount = fc.integer({ min: 1, max: 2 ** 31 - 2 });
    const property = fc.property(name, amount, amount, fc.constantFrom(...SAVED_AS), (name, seconds, size, save) => {
      for (const [format, write] of Object.entries(WRITERS)) {
        const definitions = definitionsOf(save(write(name, seconds, size)));
        expect(definitions.names, format).to.eql([name]);
        expect(definitions.optionsFor(name), format).to.include({ timeToLive: seconds * 1000, maxEntries: size });
      }
    });
    fc.assert(property, { ...SEED, numRuns: 40 });
  });

  it('gives options that a cache accepts, or an error that names the file, however it is damaged', () => {
    for (const text of SAMPLES) definitionsOf(text);
    const outcomes = { read: 0, refused: 0 };
    const bytes = fc.uint8Array({ maxLength: 20 }).map((array) => Buffer.from(array));
    const property = fc.property(
      fc.oneof({ weight: 20, arbitrary: edited }, { weight: 1, arbitrary: bytes }),
      (content) => {
        try {
          const definitions = definitionsOf(content);
          for (const name of [...definitions.names, 'other'])
            checkCacheOptions(definitions.optionsFor(name) ?? {}, name);
          outcomes.read++;
        } catch (error: any) {
          expect(error, error.stack).to.be.instanceOf(ConfigurationException);
          expect(error.message)
            .to.match(/^the given config/)
            .and.not.include('undefined');
          outcomes.refused++;
        }
      },
    );
    fc.assert(property, { ...SEED, numRuns: 1000 });
    expect(Math.min(outcomes.read, outcomes.refused)).to.be.above(100);
  });
});
