import { execFile, execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer as createPlainServer } from 'node:http';
import { createServer } from 'node:https';
import { promisify } from 'node:util';
import { expect } from 'chai';
import { failureOf } from '../../../../test/support/async.js';
import { ROOT } from '../../../../test/support/requirements.js';
import { loadConfig } from '../../src/config/load.js';
import { hazelcast, useWorkspace } from './workspace.js';

const LOAD_EACH = `
  import { loadConfig } from '@jcache/provider/config/load';
  const outcomeOf = (url) => loadConfig(url).then(({ config }) => config.clusterName, ({ message }) => message);
  console.log(JSON.stringify(await Promise.all(process.argv.slice(1).map(outcomeOf))));`;

describe('config downloads over https', () => {
  const workspace = useWorkspace();

  async function listen(server) {
    await once(server.listen(0, '127.0.0.1'), 'listening');
    workspace.undo.push(() => server.close().closeAllConnections());
    return `127.0.0.1:${server.address().port}`;
  }

  function certificateFor(name: string) {
    const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2 -keyout key -out cert';
    const subject = ['-subj', `/CN=${name}`, '-addext', `subjectAltName=${name}`];
    execFileSync('openssl', [...request.split(' '), ...subject], { stdio: 'pipe' });
    return { key: readFileSync('key'), cert: readFileSync('cert') };
  }

  it('need a trusted certificate for that host, and never step down to http', async function () {
    this.timeout(60_000);
    const [right, wrong] = ['IP:127.0.0.1', 'DNS:other.invalid'].map(certificateFor);
    const seen: string[] = [];
    const handler = (request, response) => {
      const { url, headers, socket } = request;
      seen.push(`${socket.encrypted ? 'https' : 'http'} ${url} ${headers.authorization}`);
      const location = { '/up': `https://${secure}/part.xml`, '/down': `http://${plain}/part.xml` }[url];
      if (location) response.writeHead(302, { location }).end();
      else if (url === '/main.xml') response.end(hazelcast('<import resource="part.xml"/>'));
      else response.end(hazelcast('<cluster-name>secure</cluster-name>'));
    };
    const secure = await listen(createServer(right, handler));
    const misnamed = await listen(createServer(wrong, handler));
    const plain = await listen(createPlainServer(handler));
    const main = `https://me:hunter2@${secure}/main.xml`;

    const untrusted = await failureOf(loadConfig(main) as Promise<unknown>);
    expect(untrusted.code).to.equal('JCACHE_UNREADABLE_CONFIG');
    expect(untrusted.message)
      .to.match(/self.signed certificate/)
      .and.not.contain('hunter2');
    expect(seen).to.deep.equal([]);

    // Node reads NODE_EXTRA_CA_CERTS only when it starts.
    const env = { ...process.env, NODE_EXTRA_CA_CERTS: workspace.write('ca.pem', `${right.cert}${wrong.cert}`) };
    const urls = [main, `http://${plain}/up`, `https://${secure}/down`, `https://${misnamed}/part.xml`];
    const args = ['--import', 'tsx', '--input-type=module', '--eval', LOAD_EACH, ...urls];
    const { stdout } = await promisify(execFile)(process.execPath, args, { cwd: ROOT, env });
    const [direct, up, down, mismatch] = JSON.parse(stdout);
    expect([direct, up]).to.deep.equal(['secure', 'secure']);
    expect(down).to.contain('a redirect from https: to http: is not followed');
    expect(mismatch).to.contain("does not match certificate's altnames");
    const basic = `Basic ${btoa('me:hunter2')}`;
    expect(seen).to.have.members([
      `https /main.xml ${basic}`,
      `https /part.xml ${basic}`,
      'http /up undefined',
      'https /part.xml undefined',
      'https /down undefined',
    ]);
  });
});
