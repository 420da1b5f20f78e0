import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { expect } from 'chai';
import { hazelcastJars, requireJava } from '../../../../test/support/hazelcast.js';
import { skipMissingEngine } from '../../../../test/support/requirements.js';
import { JAVA_OPTS, cleanUps, runApplication, runProgram, tempFolder } from './support.js';

// Every member here runs in a network namespace with no route out of it.
describe('clustered members find each other', function () {
  this.timeout(120_000);
  const later = cleanUps();
  const properties = { 'hazelcast.wait.seconds.before.join': 0 };
  let folder, env;

  before(async function () {
    requireJava(this);
    const probe = spawnSync('unshare', [
      '-rn',
      'sh',
      '-c',
      'ip link add wire type veth && nsenter -V && openssl version',
    ]);
    if (probe.status !== 0) skipMissingEngine(this, 'network namespaces cannot be made, so discovery was not tested');
    await hazelcastJars();
  });

  beforeEach(() => {
    folder = tempFolder(later);
    // The JVM resolves names from this file alone.
    writeFileSync(join(folder, 'hosts'), `127.0.0.1 localhost ${hostname()}\n`);
    env = { JCACHE_JAVA_OPTS: `${JAVA_OPTS} -Djdk.net.hosts.file=${join(folder, 'hosts')}` };
  });

  /** A new network namespace. One made beside another can be linked to it. */
  async function newHost(beside?) {
    const unshare = beside ? [...beside.through, 'unshare', '-n'] : ['unshare', '-rn'];
    const holder = spawn(unshare[0], [...unshare.slice(1), 'sh', '-c', 'ip link set lo up && echo && exec cat']);
    later(() => (holder.stdin.end(), once(holder, 'close')));
    await once(holder.stdout, 'data');
    const through = ['nsenter', '-t', String(holder.pid), '-U', '-n', '--preserve-credentials'];
    const run = (script) => execFileSync(through[0], [...through.slice(1), 'sh', '-ec', script], { encoding: 'utf8' });
    return { pid: holder.pid, through, run };
  }

  it('by multicast, across two hosts', async () => {
    const first = await newHost();
    const hosts = [first, await newHost(first)];
    first.run(`ip link add wire type veth peer name wire netns ${hosts[1].pid}`);
    hosts.forEach((host, index) =>
      host.run(`ip addr add 192.0.2.${index + 1}/24 dev wire; ip link set wire up; ip route add 224.0.0.0/4 dev wire`),
    );
    const config = { properties, network: { join: { multicast: { enabled: true } } } };
    const founder = runApplication(later, config, 'plain', { env, through: hosts[0].through });
    await founder.prints(/members: 192.0.2.1:5701;/);
    const joiner = runApplication(later, config, 'plain', { env, through: hosts[1].through });
    for (const each of [joiner, founder]) await each.prints(/members: 192.0.2.1:5701 192.0.2.2:5701;/);
  });

  it('through a Kubernetes API server, and try no other address', async () => {
    const { through, run } = await newHost();
    const [key, cert] = ['key.pem', 'cert.pem'].map((name) => join(folder, name));
    const request = 'req -x509 -newkey rsa:2048 -nodes -subj /CN=api -addext subjectAltName=IP:127.0.0.1';
    execFileSync('openssl', [...request.split(' '), '-keyout', key, '-out', cert], { stdio: 'ignore' });
    const script = join(import.meta.dirname, 'kubernetes-api.ts');
    const api = runProgram(later, [script, key, cert, 'the-token', '6001', '6101'], { through });
    const kubernetes = {
      enabled: true,
      properties: {
        'kubernetes-master': `https://127.0.0.1:${(await api.prints(/port (\d+);/))[1]}`,
        'api-token': 'the-token',
        'ca-certificate': readFileSync(cert, 'utf8'),
        namespace: 'shop',
        'service-name': 'products-hazelcast',
        'expose-externally': false,
      },
    };
    const start = (port) => {
      const network = { port, interfaces: { enabled: true, interfaces: ['127.0.0.1'] }, join: { kubernetes } };
      return runApplication(later, { properties, network }, 'plain', { env, through });
    };
    const founder = start(6001);
    await founder.prints(/members: 127.0.0.1:6001;/);
    for (const each of [start(6101), founder]) await each.prints(/members: 127.0.0.1:6001 127.0.0.1:6101;/);

    expect(api.output).to.match(/200 GET \S+service-name=products-hazelcast/);
    expect(founder.output).not.to.match(/the-token|UnknownHost/);
    const [names, counts] = run('grep ^Ip: /proc/net/snmp').split('\n');
    expect(counts.split(' ')[names.split(' ').indexOf('OutNoRoutes')]).to.equal('0');
  });
});
