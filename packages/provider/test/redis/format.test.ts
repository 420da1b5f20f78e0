// The stored format, version 1. Entries outlive a deployment, so a change here needs a new version.
import { expect } from 'chai';
import { CreatedExpiryPolicy } from '@jcache/cache-api';
import { Layout } from '@jcache/provider/stores/redis/layout';
import { encodeKey } from '@jcache/provider/values/keys';
import { failureOf } from '../../../../test/support/async.js';
import { requireRedis, sharedRedis } from '../../../../test/support/redis.js';
import { scope, specOf, write } from './support.js';

const VALUES: [unknown, string][] = [
  ['naïve "text"', '"naïve \\"text\\""'],
  ['', '""'],
  ['~1 typed\n1', '"~1 typed\\n1"'],
  [42.5, '42.5'],
  [null, 'null'],
  [{ id: 1, names: ['a'] }, '{"id":1,"names":["a"]}'],
  [undefined, '~1 typed\n{"$":"undefined"}'],
  [{ at: new Date(0), count: 2n }, '~1 typed\n{"at":{"$":"Date","v":[0]},"count":{"$":"bigint","v":"2"}}'],
];

const KEYS: [unknown, string][] = [
  ['user:{1}*', 'user:{1}*'],
  ['', ''],
  ['42', '42'],
  [42, '~42'],
  [-1.5, '~-1.5'],
  ['\ud800', '~"\\ud800"'],
  [{ b: 2, a: 1 }, '~{1:a=1,1:b=2}'],
];

describe('Redis: the stored format', () => {
  const test = scope();
  let server, url;
  const key = (member: string) => `${test.namespace}:{v1}:${member}`;
  before(async function () {
    requireRedis(this);
    ({ url } = server = await sharedRedis());
  });

  for (const [value, text] of VALUES) {
    it(`writes and reads ${JSON.stringify(text)}`, async () => {
      const store = test.store({ url });
      await store.put('written', write(value));
      expect(await server.command('GET', key('c:written'))).to.equal(text);
      await server.command('SET', key('c:read'), text);
      expect((await store.get('read'))!.value).to.deep.equal(value);
    });
  }

  it('names keys readably, and gives their ids back', async () => {
    const store = test.store({ url });
    for (const [given, text] of KEYS) {
      await store.put(encodeKey(given), write(text));
      expect(await server.command('GET', key(`c:${text}`)), text).to.equal(JSON.stringify(text));
    }
    const ids: unknown[] = [];
    for await (const page of store.scan()) ids.push(...page.map((entry) => entry.id));
    expect(ids).to.have.members(KEYS.map(([given]) => encodeKey(given)));
  });

  it('puts grace, tags and the limit in a header, and the lifetime on the key', async () => {
    const store = test.store({ url }, 'a b:c');
    await store.put('k', write(1, 60_000, { grace: 30_000, limit: 70_000, tags: ['x y', 'user:1'] }));
    const text = await server.command('GET', key('a%20b%3Ac:k'));
    expect(text).to.match(/^~1 grace=30000 tag=x%20y tag=user%3A1 limit=\d{13}\n1$/);
    expect(await server.command('PTTL', key('a%20b%3Ac:k'))).to.be.within(70_000, 90_000);
    expect(await server.command('ZRANGE', key('~tag:user%3A1'), '0', '-1')).to.deep.equal(['a%20b%3Ac:k']);
  });

  it('keeps each key in its bucket of a cluster', () => {
    const layout = new Layout('jcache', true, 0);
    const prefixes = ['products:~42', 'products:a', 'é:😀'].map((member) => layout.bucketOf(member).prefix);
    expect(prefixes).to.deep.equal(['jcache:{v1.57}:', 'jcache:{v1.35}:', 'jcache:{v1.03}:']);
  });

  it('records a cache with its lifetimes', async () => {
    const engine = test.engine({ url });
    await engine.create(specOf('a', { options: { timeToLive: '1m', keyType: 'int', valueType: Date } }));
    await engine.create(specOf('b', { expiry: { kind: 'created', milliseconds: 5 } }));
    expect(await server.command('HMGET', key('~caches'), 'a', 'b')).to.deep.equal([
      '{"timeToLive":60000,"keyType":"int"}',
      '{"expiry":{"kind":"created","milliseconds":5}}',
    ]);
    expect(await engine.find('a')).to.deep.equal({ timeToLive: 60_000, keyType: 'int' });
    expect(await engine.find('b')).to.deep.equal({ expiryPolicy: new CreatedExpiryPolicy(5) });
  });

  for (const stored of ['{"cut', '~2 newer\n1', '~', '', Buffer.from([0xff, 0xfe, 0])]) {
    it(`counts, replaces and removes the undecodable ${JSON.stringify(String(stored))}`, async () => {
      const store = test.store({ url });
      for (const id of ['a', 'b']) await server.command('SET', key(`c:${id}`), stored);
      const entry = await store.get('a');
      expect((await failureOf(() => entry!.value)).code).to.equal('JCACHE_UNDECODABLE_VALUE');
      expect(await store.size()).to.equal(2);
      expect(await store.putIf('a', entry, write(1))).to.equal(true);
      expect(await store.removeIf('b', await store.get('b'))).to.equal(true);
      expect(await store.removeIf('a', entry)).to.equal(false);
    });
  }
});
