// Real Hazelcast members for tests: on loopback, under a random cluster name, with all discovery off.
import { spawnSync } from 'node:child_process';
import { randomInt, randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { processWide } from '@jcache/cache-api';
import { CACHE_API_JAR, HAZELCAST_JAR, resolveArtifact } from '@jcache/provider/instance/clustered/jars';
import { setHoldsProcess, spawnTied } from '@jcache/provider/instance/clustered/tied-process';
import { recordingLogger } from './recording-logger.js';
import { ROOT, skipMissingEngine } from './requirements.js';

const VERSIONS = {
  '5.7.0': HAZELCAST_JAR,
  '5.5.0': {
    ...HAZELCAST_JAR,
    version: '5.5.0',
    sha256: 'cf560b40b988526e780e4fae12cb6fe01c5158bb9e00839882857f32b544a19e',
  },
};
export type HazelcastVersion = keyof typeof VERSIONS;

/** A member's classes, ready to map, which halves a start. A JVM passes over it if it is absent or does not fit. */
const CLASS_ARCHIVE = join(ROOT, 'node_modules', '.cache', `hazelcast-${HAZELCAST_JAR.version}.jsa`);
const SMALL_JVM = ['-Xms32m', '-Xmx256m', '-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC', '-Xlog:cds*=off'];

/** For any JVM that a test starts. None holds a space, so they also fit in `JCACHE_JAVA_OPTS`. */
export const LIGHT_JVM_FLAGS = [...SMALL_JVM, `-XX:SharedArchiveFile=${CLASS_ARCHIVE}`].filter(
  (flag) => !/\s/.test(flag),
);

const SLOW_START_MS = 180_000;
let missingTool: string | null | undefined;

/** Call it first in a `before` hook or test: skips without Java and Maven, and allows that hook time to start members. */
export function requireJava(context: Mocha.Context) {
  if (missingTool === undefined) {
    const isMissing = (tool: string) => spawnSync('sh', ['-c', `command -v ${tool}`]).status !== 0;
    missingTool = ['java', 'mvn'].find(isMissing) ?? null;
  }
  if (missingTool) skipMissingEngine(context, `${missingTool} is not installed, so nothing was tested on Hazelcast`);
  context.timeout(Math.max(context.timeout(), SLOW_START_MS));
}

/** The jars' paths. The first use fetches them, and archives their classes. */
export async function hazelcastJars(version: HazelcastVersion = '5.7.0') {
  await processWide('test.classArchive', archiveClasses);
  return fetchJars(version);
}

async function archiveClasses() {
  if (existsSync(CLASS_ARCHIVE)) return;
  mkdirSync(dirname(CLASS_ARCHIVE), { recursive: true });
  const draft = `${CLASS_ARCHIVE}.${process.pid}`;
  const { members } = await startCluster({ jvmFlags: [...SMALL_JVM, `-XX:ArchiveClassesAtExit=${draft}`] });
  await members[0].kill('SIGTERM');
  if (existsSync(draft)) renameSync(draft, CLASS_ARCHIVE);
}

async function fetchJars(version: HazelcastVersion = '5.7.0') {
  const hazelcast = await resolveArtifact(VERSIONS[version], recordingLogger());
  const cacheApi = await resolveArtifact(CACHE_API_JAR, recordingLogger());
  return { hazelcast, cacheApi, classPath: [hazelcast, cacheApi].join(delimiter) };
}

const portsGiven = new Set<number>();

/** A free loopback port below the range of outgoing connections, so that it is still free after a restart. */
export async function freeMemberPort(): Promise<number> {
  const port = randomInt(12_000, 32_000);
  if (portsGiven.has(port)) return freeMemberPort();
  portsGiven.add(port);
  const probe = createServer().listen(port, '127.0.0.1');
  try {
    await once(probe, 'listening');
  } catch {
    return freeMemberPort();
  }
  await once(probe.close(), 'close');
  return port;
}

export const randomClusterName = () => `test-${randomUUID().slice(0, 8)}`;

export interface ClusterOptions {
  /** How many; one by default. */
  members?: number;
  version?: HazelcastVersion;
  /** More children of `<hazelcast>`, such as `<cache>` or `<map>`. */
  xml?: string;
  /** Member properties, such as `hazelcast.heartbeat.interval.seconds`. */
  properties?: Record<string, string | number | boolean>;
  /** False leaves the JCache jar off the class path. */
  withCacheApi?: boolean;
  clusterName?: string;
  /** In place of `LIGHT_JVM_FLAGS`. */
  jvmFlags?: string[];
  /**
   * Puts each member behind a proxy: given the member's client port, start a proxy to it on 127.0.0.1 and give the
   * proxy's port. Members tell clients that address, and still reach one another directly.
   */
  publicPort?: (port: number, index: number) => number | Promise<number>;
}

const running = new Set<ReturnType<typeof spawnTied>>();
process.once('exit', () => running.forEach((child) => child.kill('SIGKILL')));

export class TestMember {
  /** All that its JVMs have printed. */
  log = '';
  #child?: ReturnType<typeof spawnTied>;

  constructor(
    private readonly cluster: TestCluster,
    /** Where it listens for clients. */
    readonly port: number,
    /** Where it listens for members: `port`, unless it is behind a proxy. */
    readonly memberPort: number,
    /** What clients connect to, as `127.0.0.1:port`: the proxy, if there is one. */
    readonly address: string,
  ) {}

  get isRunning() {
    return this.#child !== undefined && running.has(this.#child);
  }

  /** Resolves when it is gone. SIGTERM makes it hand its data over first. */
  async kill(signal: 'SIGKILL' | 'SIGTERM' = 'SIGKILL') {
    if (!this.isRunning) return;
    this.#child!.ref();
    this.#child!.kill(signal);
    await once(this.#child!, 'exit');
  }

  freeze() {
    this.#child?.kill('SIGSTOP');
  }

  resume() {
    this.#child?.kill('SIGCONT');
  }

  /** Kills it if it runs, and starts it empty on the same port. It joins the members that run then. */
  async restart() {
    await this.kill();
    await this.cluster.inTurn(() => this.#start());
  }

  async #start() {
    const { version, withCacheApi = true, properties, jvmFlags } = this.cluster.options;
    const jars = await (jvmFlags ? fetchJars : hazelcastJars)(version);
    const folder = mkdtempSync(join(tmpdir(), 'jcache-test-member-'));
    writeFileSync(join(folder, 'member.xml'), this.#xml());
    const allProperties = {
      'hazelcast.config': join(folder, 'member.xml'),
      'hazelcast.phone.home.enabled': false,
      'hazelcast.socket.bind.any': false,
      'hazelcast.shutdownhook.policy': 'GRACEFUL',
      'hazelcast.wait.seconds.before.join': 0,
      ...properties,
    };
    const child = spawnTied('java', [
      ...(jvmFlags ?? LIGHT_JVM_FLAGS),
      ...Object.entries(allProperties).map(([name, value]) => `-D${name}=${value}`),
      ...['-cp', withCacheApi ? jars.classPath : jars.hazelcast],
      'com.hazelcast.core.server.HazelcastMemberStarter',
    ]);
    running.add((this.#child = child));
    child.once('exit', () => running.delete(child));
    const from = this.log.length;
    try {
      await new Promise<void>((resolve, reject) => {
        for (const stream of [child.stdout, child.stderr]) {
          stream.on('data', (text) => (this.log += text).includes(' is STARTED', from) && resolve());
        }
        child.once('close', () => reject(new Error(`The test member did not start:\n${this.log.slice(from)}`)));
      });
    } finally {
      rmSync(folder, { recursive: true });
    }
    setHoldsProcess(child, false);
  }

  #xml() {
    // Naming only members that run spares the wait for absent ones.
    const peers = this.cluster.members.filter((member) => member === this || member.isRunning);
    const discovery = `<join>
      <auto-detection enabled="false"/><multicast enabled="false"/>
      <tcp-ip enabled="true">${peers.map((peer) => `<member>127.0.0.1:${peer.memberPort}</member>`).join('')}</tcp-ip>
    </join>`;
    const listenOn = (port: number) => `<port auto-increment="false">${port}</port>
      <interfaces enabled="true"><interface>127.0.0.1</interface></interfaces><reuse-address>true</reuse-address>`;
    const network = this.cluster.options.publicPort
      ? `<advanced-network enabled="true">${discovery}
          <member-server-socket-endpoint-config>${listenOn(this.memberPort)}</member-server-socket-endpoint-config>
          <client-server-socket-endpoint-config>
            ${listenOn(this.port)}<public-address>${this.address}</public-address>
          </client-server-socket-endpoint-config>
        </advanced-network>`
      : `<network>${listenOn(this.port)}${discovery}</network>`;
    return `<hazelcast xmlns="http://www.hazelcast.com/schema/config">
      <cluster-name>${this.cluster.clusterName}</cluster-name>${network}${this.cluster.options.xml ?? ''}
    </hazelcast>`;
  }
}

export class TestCluster {
  readonly clusterName: string;
  readonly members: TestMember[] = [];
  #lastStart: Promise<unknown> = Promise.resolve();

  constructor(readonly options: ClusterOptions) {
    this.clusterName = options.clusterName ?? randomClusterName();
  }

  get addresses() {
    return this.members.map((member) => member.address);
  }

  get url() {
    return `hazelcast://${this.addresses.join(',')}/${this.clusterName}`;
  }

  /** Starts one more member. */
  async addMember() {
    const { publicPort } = this.options;
    const port = await freeMemberPort();
    const address = `127.0.0.1:${publicPort ? await publicPort(port, this.members.length) : port}`;
    const member = new TestMember(this, port, publicPort ? await freeMemberPort() : port, address);
    this.members.push(member);
    await member.restart();
    return member;
  }

  /** Members start one at a time, or they would found separate clusters. */
  inTurn(start: () => Promise<void>) {
    return (this.#lastStart = this.#lastStart.then(start, start));
  }

  /** Kills every member, then starts them again: a new, empty cluster at the same addresses. */
  async restart() {
    await this.stop();
    for (const member of this.members) await member.restart();
  }

  async stop() {
    await Promise.all(this.members.map((member) => member.kill()));
  }
}

/** A cluster of the caller's own, to be stopped by it. */
export async function startCluster(options: ClusterOptions = {}) {
  const cluster = new TestCluster(options);
  try {
    for (let count = options.members ?? 1; count > 0; count--) await cluster.addMember();
  } catch (error) {
    await cluster.stop();
    throw error;
  }
  return cluster;
}

/** Two stock members with no cache config, for the whole run. Use names of your own in it, and do it no harm. */
export function sharedCluster(): Promise<Pick<TestCluster, 'clusterName' | 'addresses' | 'url'>> {
  return processWide('test.sharedCluster', () => startCluster({ members: 2 }));
}
