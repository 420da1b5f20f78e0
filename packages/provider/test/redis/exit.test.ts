import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect } from 'chai';
import { createCacheManager } from 'jcache';
import { failureOf } from '../../../../test/support/async.js';
import { requireRedis, startRedis } from '../../../../test/support/redis.js';

describe('a script with bare decorators', () => {
  const program = `
    import { getDefaultCacheManager } from 'jcache';
    await getDefaultCacheManager().evictTags('a').catch(() => {});`;
  const run = (url) =>
    promisify(execFile)(process.execPath, ['--import=tsx', '--input-type=module', '-e', program], {
      env: { ...process.env, JCACHE_URL: url },
    });

  it('warns at its exit of evictions that never reached the server', async function () {
    requireRedis(this);
    const server = await startRedis();
    const whileUp = await run(server.url).finally(() => server.kill());
    expect(whileUp.stderr).to.equal('');
    expect((await run(server.url)).stderr).to.include('never reached');
  }).timeout(60_000);
});

describe('an address with no scheme', () => {
  it('is answered with the schemes', async () => {
    expect((await failureOf(createCacheManager({ url: 'localhost:6379' }))).message).to.include('redis://');
  });
});
