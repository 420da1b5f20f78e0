// The stored format, version 1. Other processes and older releases rely on these very bytes.
import { expect } from 'chai';
import fc from 'fast-check';
import { SimpleKey } from '@jcache/cache-api';
import { BookKeys } from '../../src/stores/hazelcast/books/book-keys.js';
import { Connection } from '../../src/stores/hazelcast/connection/connection.js';
import { bytesData, integerData, jsonData, stringData, textOf } from '../../src/stores/hazelcast/data/data.js';
import { KeyCodec } from '../../src/stores/hazelcast/data/keys.js';
import { BYTES_MARK, ValueCodec } from '../../src/stores/hazelcast/data/values.js';
import { enveloped, limited, readHeld, stamped } from '../../src/stores/hazelcast/entry-format.js';
import * as javaExpiry from '../../src/stores/hazelcast/protocol/java-expiry.js';
import { ClientConfig } from '../../src/config/model/index.js';
import { encodeKey } from '../../src/values/keys.js';
import { recordingLogger } from '../../../../test/support/recording-logger.js';
import { PATIENT } from './support.js';

describe("Hazelcast's stored format", () => {
  // It is never opened.
  const connection = new Connection(new ClientConfig(), { ...PATIENT, holdsProcess: false, logger: recordingLogger() });
  const [keys, values] = [new KeyCodec(connection.serializer), new ValueCodec(connection.serializer)];
  const encode = (value: unknown) => values.encode(value) as Buffer;
  const times = { expires: 1_800_000_000_123, limit: Infinity, grace: 0, isRenewal: false };
  const anything = fc.anything({
    withBigInt: true,
    withDate: true,
    withMap: true,
    withSet: true,
    withTypedArray: true,
  });

  it('writes what JSON would lose as marked JSON', () => {
    const fixtures = [
      [null, 'null'],
      [undefined, '{"@jcache":"1:fields","$":"undefined"}'],
      [{ name: 'a', big: 1n }, '{"@jcache":"1:fields","name":"a","big":{"$":"bigint","v":"1"}}'],
      [[1n], '{"@jcache":1,"typed":[{"$":"bigint","v":"1"}]}'],
      [{ '@jcache': 1 }, '{"@jcache":1,"json":{"@jcache":1}}'],
    ] as const;
    for (const [value, json] of fixtures) {
      expect(encode(value)).to.eql(jsonData(json));
      expect(values.decode(jsonData(json))).to.eql(value);
    }
  });

  it('restores any value, also one that looks like its own', () => {
    const lookalikes = fc.constantFrom<unknown>(Buffer.concat([BYTES_MARK, Buffer.alloc(50, 1)]), '\ud800', -0, NaN);
    const restores = (value: unknown) => void expect(values.decode(readHeld(encode(value)).data)).to.eql(value);
    fc.assert(fc.property(fc.oneof(anything, lookalikes), restores), { seed: 6, numRuns: 300 });
  });

  it('refuses to guess at another version', () => {
    for (const data of [jsonData('{"@jcache":2,"typed":1}'), bytesData(BYTES_MARK, Buffer.alloc(50, 2))]) {
      expect(() => values.decode(readHeld(data).data)).to.throw('another version of jcache');
    }
  });

  it('gives each key one form, which leads back to it', () => {
    expect(textOf(keys.encode(encodeKey(new SimpleKey(1, 'a'))))).to.match(/^\{"@jcache":1,"key":"~/);
    const odd = fc.constantFrom<unknown>(
      '\ud800',
      '~\ud800',
      NaN,
      2 ** 60,
      2n ** 60n,
      { '@jcache': 1 },
      { 10: 1, 9: 1 },
    );
    const leadsBack = (key: unknown) => void expect(keys.decode(keys.encode(encodeKey(key)))).to.eql(encodeKey(key));
    const present = anything.filter((key) => key != null);
    fc.assert(fc.property(fc.oneof(present, odd), leadsBack), { seed: 6, numRuns: 300 });
    for (const foreign of [integerData(1), jsonData('{"b":1, "a":2}')])
      expect(keys.encode(keys.decode(foreign))).to.eql(foreign);
  });

  it('stamps a deadline on the Data, to the millisecond for a day and to the second beyond', () => {
    expect(stamped(stringData('v'), times, times.expires - 5000).toString('hex')).to.equal(
      '185c507bfffffff50000000176',
    );
    expect(stamped(stringData('v'), { ...times, isRenewal: true }, 0).toString('hex', 0, 4)).to.equal('cb49d200');
    const now = Date.now();
    for (const [lifetime, unit] of [
      [-5000, 1],
      [86_000_000, 1],
      [300 * 86_400_000, 1000],
    ]) {
      const { expires } = readHeld(stamped(stringData('v'), { ...times, expires: now + lifetime }, now)).times!;
      expect(expires).to.equal(Math.floor((now + lifetime) / unit) * unit);
    }
  });

  it('stamps a limit, and leaves the deadline to the members', () => {
    expect(limited(stringData('v'), times.expires, times.expires - 5000).toString('hex')).to.equal(
      '385c507bfffffff50000000176',
    );
    const now = Date.now();
    expect(readHeld(limited(stringData('v'), now + 5000, now))).to.include({ limit: now + 5000, times: undefined });
  });

  it('wraps an entry that has a grace period', () => {
    const raw = enveloped(stringData('v'), { ...times, grace: 1000 });
    const [header, mark, fields] = ['00000000fffffff40000002f', '006a636163686500', '0100'];
    const doubles = '427a3185c507b000' + '7ff0000000000000' + '408f400000000000';
    expect(raw.toString('hex')).to.equal(`${header}${mark}${fields}${doubles}00000000fffffff50000000176`);
    expect(readHeld(raw)).to.deep.include({ data: stringData('v'), times: { ...times, grace: 1000 } });
  });

  it("keys its books by the cache's address and the entry's key", () => {
    const bookKey = new BookKeys(connection, { kind: 'cache', prefix: '/hz/', name: 'a\n' }).of(stringData('k'));
    expect(bookKey.toString('latin1', 12)).to.equal('["cache","/hz/","a\\n"]\n\xff\xff\xff\xf5\0\0\0\x01k');
  });

  it('writes and reads expiry policies as Java serializes them', () => {
    expect(javaExpiry.policyFactoryData(javaExpiry.ETERNAL).toString('base64', 8)).to.equal(
      'rO0ABXNyADlqYXZheC5jYWNoZS5jb25maWd1cmF0aW9uLkZhY3RvcnlCdWlsZGVyJFNpbmdsZXRvbkZhY3RvcnkAAAAu3rgVQgIAAUwACGluc3Rh' +
        'bmNldAASTGphdmEvbGFuZy9PYmplY3Q7eHBzcgAmamF2YXguY2FjaGUuZXhwaXJ5LkV0ZXJuYWxFeHBpcnlQb2xpY3kAAAAu3rgVIwIAAHhw',
    );
    for (const kind of ['created', 'modified', 'accessed', 'touched'] as const) {
      const expiry = { kind, milliseconds: 2 ** 40 };
      expect(javaExpiry.readPolicyFactory(javaExpiry.policyFactoryData(expiry))).to.eql(expiry);
    }
  });
});
