import { once } from 'node:events';
import { createServer } from 'node:http';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect } from 'chai';
import { failureOf } from '../../../../test/support/async.js';
import { XmlConfigBuilder } from '../../src/config/builders.js';
import { findDefaultConfig, isConfigLocation, loadConfig } from '../../src/config/load.js';
import { hazelcast, useWorkspace } from './workspace.js';

const named = (name) => hazelcast(`<cluster-name>${name}</cluster-name>`);

describe('config locations', () => {
  const workspace = useWorkspace();
  const nameAt = async (location) => ((await loadConfig(location)) as any).config.clusterName;

  async function serve(handler) {
    const server = createServer(handler).listen(0, '127.0.0.1');
    await once(server, 'listening');
    workspace.undo.push(() => server.close().closeAllConnections());
    return `127.0.0.1:${(server.address() as any).port}`;
  }

  it('reads paths and file: URLs at once', async () => {
    const path = workspace.write('my files/a.xml', named('a'));
    for (const location of [path, 'my files/a.xml', pathToFileURL(path), `file:${path}`, 'file:my%20files/a.xml']) {
      expect((loadConfig(location) as any).config.clusterName).to.equal('a');
    }
    expect(['classpath:a', 'FILE:a', 'https://a', 'a.xml', 'redis://a'].map(isConfigLocation)).to.deep.equal([
      true,
      true,
      true,
      false,
      false,
    ]);
  });

  it('searches the classpath in order, or the folders of JCACHE_CLASSPATH', async () => {
    for (const folder of ['src/main/resources', 'resources', 'config', '.']) {
      workspace.write(`${folder}/a.xml`, named(folder));
      expect(await nameAt('classpath:/a.xml')).to.equal(folder);
    }
    process.env.JCACHE_CLASSPATH = ['absent', 'resources'].join(delimiter);
    expect(await nameAt('classpath:a.xml')).to.equal('resources');
  });

  it('lists where it looked for a missing file', async () => {
    const error = await failureOf(() => loadConfig('classpath:absent.xml'));
    expect(error.code).to.equal('JCACHE_MISSING_CONFIG');
    for (const folder of ['.', 'config', 'src/main/resources'])
      expect(error.message).to.contain(join(workspace.folder, folder, 'absent.xml'));
    expect(() => loadConfig('ftp://user:hunter2@127.0.0.1/a.xml')).to.throw(
      'ftp://user:***@127.0.0.1/a.xml has an unknown scheme',
    );
  });

  it('finds a default config by its variable, else by its name', () => {
    expect(findDefaultConfig('member')).to.equal(undefined);
    const path = workspace.write('resources/hazelcast-client.yml', '');
    expect([findDefaultConfig('member'), findDefaultConfig('client')]).to.deep.equal([undefined, path]);
    process.env.HAZELCAST_CLIENT_CONFIG = 'classpath:other.xml';
    expect(findDefaultConfig('client')).to.equal('classpath:other.xml');
  });

  it('downloads a file and its imports, following redirects and keeping credentials with their server', async () => {
    const seen: unknown[] = [];
    const other = await serve((request, response) => {
      seen.push(request.headers.authorization);
      response.end(named('remote'));
    });
    const host = await serve((request, response) => {
      seen.push(request.headers.authorization);
      if (request.url === '/a/main.xml') response.end(hazelcast('<import resource="part.xml"/>'));
      else response.writeHead(302, { location: `http://${other}/` }).end();
    });
    expect(await nameAt(`http://user:p%40ss@${host}/a/main.xml`)).to.equal('remote');
    const basic = `Basic ${btoa('user:p@ss')}`;
    expect(seen).to.deep.equal([basic, basic, undefined]);
    expect((await new XmlConfigBuilder(`http://${other}/`).buildAsync()).clusterName).to.equal('remote');
  });

  it('limits the time, size and redirects of a download, and names no password', async () => {
    const host = await serve((request, response) => {
      const [path] = request.url.split('?');
      if (path === '/slow') response.write('<hazelcast>');
      else if (path === '/large') response.end(Buffer.alloc(11 * 2 ** 20, ' '));
      else if (path === '/loop') response.writeHead(307, { location: '/loop' }).end();
      else if (path === '/local')
        response.writeHead(302, { location: pathToFileURL(workspace.write('a.xml', named('a'))).href }).end();
      else response.writeHead(Number(path.slice(1))).end();
    });
    const failures = {
      large: 'at most 10 MiB',
      loop: 'at most 5 times',
      local: 'is not followed',
      404: 'was not found',
      500: 'answered 500',
      slow: 'did not arrive in 100 ms',
    };
    for (const [path, problem] of Object.entries(failures)) {
      process.env.JCACHE_CONFIG_TIMEOUT = path === 'slow' ? '100ms' : '15s';
      const { message } = await failureOf(nameAt(`http://user:hunter2@${host}/${path}?key=hunter2`));
      expect(message).to.contain(problem).and.not.contain('hunter2');
    }
  });
});
