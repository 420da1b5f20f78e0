import { inspect } from 'node:util';
import { expect } from 'chai';
import { targetOf } from '@jcache/provider/stores/redis/target';
import { failureOf } from '../../../../test/support/async.js';
import { recordingLogger } from '../../../../test/support/recording-logger.js';
import { requireRedis, sharedRedis } from '../../../../test/support/redis.js';
import { engineWith, scope } from './support.js';

describe('Redis: settings', () => {
  const test = scope();

  it('reads a URL, and lets a setting win', () => {
    expect(targetOf('rediss://me:p%40ss@[::1]:7000/3', {})).to.deep.equal({
      kind: 'server',
      nodes: [{ host: '::1', port: 7000 }],
      access: { username: 'me', password: 'p@ss', database: 3, tls: {} },
    });
    expect(targetOf('rediss://:a@localhost/3', { password: 'b', database: 0, tls: false })).to.deep.equal({
      kind: 'server',
      nodes: [{ host: 'localhost', port: 6379 }],
      access: { username: undefined, password: 'b', database: 0, tls: undefined },
    });
  });

  const nodes = ['127.0.0.1:1'];
  const REFUSED: [string | undefined, any, string][] = [
    ['http://:hunter2@127.0.0.1', {}, 'another scheme'],
    ['redis://:hunter2/x@127.0.0.1', {}, 'cannot be read'],
    ['redis://:hunter2%@127.0.0.1', {}, 'cannot be read'],
    ['redis://127.0.0.1?password=hunter2', {}, 'has a query'],
    ['redis://127.0.0.1/one', {}, 'not a database number'],
    ['redis://127.0.0.1/2', { cluster: true }, 'only database 0'],
    [undefined, { pasword: 'hunter2' }, "Did you mean 'password'"],
    [undefined, { password: ['hunter2'] }, 'password must be text'],
    [undefined, { database: -1 }, 'database must be a whole number'],
    [undefined, { cluster: {} }, 'nodes must be a list'],
    [undefined, { cluster: { nodes: ['me:hunter2@127.0.0.1:1'] } }, 'host:port'],
    [undefined, { cluster: { nodes: ['127.0.0.1:70000'] } }, 'from 1 to 65535'],
    [undefined, { sentinel: { nodes } }, 'master must be text'],
    [undefined, { sentinel: { master: 'm', nodes }, cluster: true }, 'not both'],
    [undefined, { client: { sendCommand() {} } }, '@redis/client'],
    [undefined, { client: { sendCommand() {}, duplicate() {}, isReady: true }, database: 1 }, 'on the client'],
  ];
  for (const [url, settings, message] of REFUSED) {
    it(`refuses ${url ?? ''} ${JSON.stringify(settings)}, showing no password`, async () => {
      const error = await failureOf(() => targetOf(url, settings));
      expect(error.code).to.match(/^JCACHE_/);
      expect(error.message).to.include(message);
      expect(inspect(error)).not.to.include('hunter2');
    });
  }

  it('refuses an empty namespace', async () => {
    const error = await failureOf(() => engineWith({ url: 'not a URL', namespace: '' }));
    expect(error.message).to.include('namespace must be');
  });

  it('warns of a bound, which only the server can set', async function () {
    requireRedis(this);
    const { url } = await sharedRedis();
    const logger = recordingLogger();
    test.store({ url }, 'free', { logger, options: { maxEntries: Infinity } });
    test.store({ url }, 'bound', { logger, options: { maxEntries: 10 } });
    expect(logger.lines.warn).to.have.length(1);
    expect(logger.lines.warn[0]).to.include("'bound'").and.include('maxEntries').and.include('maxmemory');
  });
});
