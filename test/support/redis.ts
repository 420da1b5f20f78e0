// Real Redis servers for tests, on loopback. JCACHE_TEST_REDIS_SERVER names another program, such as valkey-server.
import { execFileSync, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createClient } from '@redis/client';
import { setHoldsProcess, spawnTied } from '@jcache/provider/instance/clustered/tied-process';
import { eventually } from './async.js';
import { freeMemberPort as freePort } from './hazelcast.js';
import { skipMissingEngine } from './requirements.js';

const PROGRAM = process.env.JCACHE_TEST_REDIS_SERVER ?? 'redis-server';
let isInstalled: boolean | undefined;

/** Call it first in a `before` hook or test: skips without Redis. */
export function requireRedis(context: Mocha.Context) {
  isInstalled ??= spawnSync(PROGRAM, ['--version']).status === 0;
  if (!isInstalled) skipMissingEngine(context, `${PROGRAM} is not installed, so nothing was tested on Redis`);
}

const running = new Set<ReturnType<typeof spawnTied>>();
let root: string | undefined;
process.once('exit', () => {
  for (const child of running) child.kill('SIGKILL');
  if (root) rmSync(root, { recursive: true, force: true, maxRetries: 3 });
});
const newFolder = () => mkdtempSync(join((root ??= mkdtempSync(join(tmpdir(), 'jcache-test-redis-'))), 'server-'));

export class TestRedis {
  #child?: ReturnType<typeof spawnTied>;

  constructor(
    readonly port: number,
    /** Lines of redis.conf. */
    private readonly config: string[] = [],
    private readonly flags: string[] = [],
  ) {}

  get address() {
    return `127.0.0.1:${this.port}`;
  }

  get url() {
    return `redis://${this.address}`;
  }

  /** One command on a connection of its own, as from redis-cli. */
  async command(...args: (string | Buffer)[]): Promise<any> {
    const client = createClient({ url: this.url, RESP: 2, socket: { reconnectStrategy: false } }).on('error', () => {});
    try {
      return await (await client.connect()).sendCommand(args);
    } finally {
      client.destroy();
    }
  }

  /** Kills it if it runs, and starts it empty on the same port. */
  async restart() {
    await this.kill();
    const folder = newFolder();
    const base = [`port ${this.port}`, 'bind 127.0.0.1', `dir "${folder}"`];
    const storage = this.flags.includes('--sentinel') ? [] : ['save ""', 'repl-diskless-sync-delay 0'];
    writeFileSync(join(folder, 'redis.conf'), [...base, ...storage, ...this.config, ''].join('\n'));
    const child = spawnTied(PROGRAM, [join(folder, 'redis.conf'), ...this.flags]);
    running.add((this.#child = child));
    child.once('exit', () => running.delete(child));
    let log = '';
    await new Promise<void>((resolve, reject) => {
      for (const stream of [child.stdout, child.stderr]) {
        stream.on('data', (text) => /Ready to accept|\+monitor/.test((log += text)) && resolve());
      }
      child.once('close', () => reject(new Error(`The test server did not start:\n${log}`)));
    });
    setHoldsProcess(child, false);
    return this;
  }

  /** Resolves when it is gone. */
  async kill() {
    if (!running.has(this.#child!)) return;
    this.#child!.ref();
    this.#child!.kill('SIGKILL');
    await once(this.#child!, 'exit');
  }

  freeze() {
    this.#child?.kill('SIGSTOP');
  }

  resume() {
    this.#child?.kill('SIGCONT');
  }
}

/** A server of the caller's own, to be killed by it. */
export async function startRedis(...config: string[]) {
  return new TestRedis(await freePort(), config).restart();
}

/** A server that also listens for TLS, as `localhost`, with a certificate that `ca` vouches for. */
export async function startTlsRedis() {
  const folder = newFolder();
  const [key, certificate] = [join(folder, 'key.pem'), join(folder, 'certificate.pem')];
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2 -subj /CN=localhost';
  const names = ['-addext', 'subjectAltName=DNS:localhost,IP:127.0.0.1'];
  execFileSync('openssl', [...request.split(' '), ...names, '-keyout', key, '-out', certificate], { stdio: 'pipe' });
  const tlsPort = await freePort();
  const server = await startRedis(
    `tls-port ${tlsPort}`,
    `tls-key-file "${key}"`,
    `tls-cert-file "${certificate}"`,
    'tls-auth-clients no',
  );
  return { server, tlsPort, ca: readFileSync(certificate, 'utf8') };
}

const groupOf = (nodes: TestRedis[]) => ({
  nodes,
  addresses: nodes.map((node) => node.address),
  stop: async () => void (await Promise.all(nodes.map((node) => node.kill()))),
});

/** Three masters; with `replicated`, a fourth node is the replica of the first. */
export async function startRedisCluster({ replicated = false } = {}) {
  const busPorts = await Promise.all(Array.from({ length: replicated ? 4 : 3 }, freePort));
  const nodes = await Promise.all(busPorts.map((bus) => startRedis('cluster-enabled yes', `cluster-port ${bus}`)));
  for (const [at, node] of nodes.entries()) {
    const slots = [at, at + 1].map((third) => Math.floor((16_384 * third) / 3));
    if (at < 3) await node.command('CLUSTER', 'ADDSLOTSRANGE', `${slots[0]}`, `${slots[1] - 1}`);
    await node.command('CLUSTER', 'SET-CONFIG-EPOCH', `${at + 1}`);
    for (const [other, { port }] of nodes.slice(0, at).entries()) {
      await node.command('CLUSTER', 'MEET', '127.0.0.1', `${port}`, `${busPorts[other]}`);
    }
  }
  const until = (node: TestRedis, command: string, text: string) =>
    eventually(async () => {
      if (!(await node.command(...command.split(' '))).includes(text)) throw new Error(`${command} lacks ${text}`);
    }, 30_000);
  if (replicated) {
    const master = await nodes[0].command('CLUSTER', 'MYID');
    await eventually(() => nodes[3].command('CLUSTER', 'REPLICATE', master));
    await until(nodes[3], 'INFO replication', 'master_link_status:up');
    for (const node of nodes) await until(node, 'CLUSTER NODES', 'slave');
  }
  for (const node of nodes) await until(node, 'CLUSTER INFO', 'cluster_state:ok');
  return groupOf(nodes);
}

/** A master named `main`, its replica, and one sentinel that is ready to fail over. */
export async function startSentinel() {
  const master = await startRedis();
  const replica = await startRedis(`replicaof 127.0.0.1 ${master.port}`);
  await eventually(async () => {
    if (!(await master.command('INFO', 'replication')).includes('state=online')) throw new Error('No replica yet');
  });
  const config = [`sentinel monitor main 127.0.0.1 ${master.port} 1`, 'sentinel down-after-milliseconds main 1000'];
  const sentinel = await new TestRedis(await freePort(), config, ['--sentinel']).restart();
  await eventually(async () => {
    const [state] = await sentinel.command('SENTINEL', 'REPLICAS', 'main');
    if (state[state.indexOf('master-link-status') + 1] !== 'ok') throw new Error('The replica is not known yet');
  });
  return { master, replica, sentinel, stop: groupOf([master, replica, sentinel]).stop };
}

let shared: Promise<TestRedis> | undefined;

/** A stock server for the whole run. Use a namespace of your own in it, and do it no harm. */
export function sharedRedis(): Promise<Pick<TestRedis, 'url' | 'port' | 'address' | 'command'>> {
  return (shared ??= startRedis());
}
