// A Community member speaks no TLS, so a terminator on loopback stands before it and shows what the client sent.
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { connect as connectTcp } from 'node:net';
import { join } from 'node:path';
import { createServer } from 'node:tls';
import { expect } from 'chai';
import { createCacheManager } from '@jcache/provider';
import { failureOf } from '../../../../test/support/async.js';
import { requireJava, sharedCluster } from '../../../../test/support/hazelcast.js';
import { recordingLogger } from '../../../../test/support/recording-logger.js';
import { cleanUps, tempFolder } from '../clustered/support.js';
import { uniqueName } from '../conformance/rules.js';
import { valueOf, write } from '../conformance/store-fixture.js';
import { connect, PATIENT, specOf } from './support.js';

const SCOPE = { prefix: '/hz/', structure: 'cache' } as const;

describe("a Hazelcast client's TLS options and credentials", () => {
  const [later, atEnd] = [cleanUps(), cleanUps(after)];
  let cluster: any, folder: string, address: string;
  let sent: string, clientNames: string[];

  /** The path of a file with a key and its self-signed certificate. */
  function identity(name: string) {
    const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -keyout - -subj'.split(' ');
    const subject = [`/CN=${name}`, '-addext', 'subjectAltName=IP:127.0.0.1'];
    writeFileSync(join(folder, `${name}.pem`), execFileSync('openssl', [...request, ...subject], { stdio: 'pipe' }));
    return join(folder, `${name}.pem`);
  }

  before(async function () {
    requireJava(this);
    cluster = await sharedCluster();
    folder = tempFolder(atEnd);
    const [pem, ca] = [readFileSync(identity('member')), readFileSync(identity('client'))];
    const server = createServer({ key: pem, cert: pem, ca, requestCert: true, rejectUnauthorized: false }, (socket) => {
      if (socket.authorized) clientNames.push(String(socket.getPeerCertificate().subject.CN));
      const member = connectTcp(Number(cluster.addresses[0].split(':')[1]), '127.0.0.1');
      socket.on('data', (bytes) => (sent += bytes.toString('latin1')));
      socket
        .on('error', () => {})
        .on('close', () => member.destroy())
        .pipe(member);
      member
        .on('error', () => {})
        .on('close', () => socket.destroy())
        .pipe(socket);
    }).listen(0, '127.0.0.1');
    await once(server, 'listening');
    atEnd(() => once(server.close(), 'close'));
    address = `127.0.0.1:${(server.address() as any).port}`;
  });

  beforeEach(() => void ([sent, clientNames] = ['', []]));

  async function engineWith(options: object | undefined, security = {}) {
    const network = { addresses: [address], smartRouting: false, ssl: { enabled: true, options } };
    const backend = await connect(cluster, { waitForCluster: false }, { network, security });
    later(() => backend.shutdown());
    return backend.openEngine(SCOPE);
  }

  const trusting = () => ({ ca: readFileSync(join(folder, 'member.pem'), 'utf8') });

  async function cacheFromFile(more: object = {}, logger = recordingLogger()) {
    const [trustCertCollectionFile, own] = [join(folder, 'member.pem'), join(folder, 'client.pem')];
    const ssl = { enabled: true, properties: { trustCertCollectionFile, keyCertChainFile: own, keyFile: own } };
    const network = { 'cluster-members': [address], 'cluster-routing': { mode: 'SINGLE_MEMBER' }, ssl };
    const url = join(folder, 'hazelcast-client.yaml');
    writeFileSync(
      url,
      JSON.stringify({ 'hazelcast-client': { 'cluster-name': cluster.clusterName, network, ...more } }),
    );
    const manager = await createCacheManager({ url, logger, ...PATIENT });
    later(() => manager.close());
    return manager.getOrCreateCache(uniqueName(), {});
  }

  it('apply when given in code', async () => {
    const store = (await engineWith(trusting())).open(specOf());
    await store.put('k', write('over TLS'));
    expect([await valueOf(store, 'k'), clientNames]).to.eql(['over TLS', []]);
    expect((await failureOf(store.subscribe(() => {}))).message).to.contain('Turn smart routing on');
  });

  it('apply when given in a file, with a client certificate', async () => {
    const cache = await cacheFromFile();
    await cache.put('k', 'over mutual TLS');
    expect([await cache.get('k'), clientNames]).to.eql(['over mutual TLS', ['client']]);
  });

  it('send nothing to a member whose certificate is not trusted', async () => {
    const engine = await engineWith(undefined, { username: 'ada', password: 's3cret' });
    expect((await failureOf(engine.ping())).message).to.contain('self-signed certificate');
    expect(sent).to.equal('');
  });

  it("send a file's user name and password, and show the password nowhere", async () => {
    const logger = recordingLogger();
    const security = { 'username-password': { username: 'ada.l', password: 's3cret' } };
    const error = await failureOf(async () => (await cacheFromFile({ security }, logger)).get('k'));
    expect(sent).to.contain('ada.l').and.contain('s3cret');
    expect(error.message).to.contain('or the credentials');
    expect(error.stack + JSON.stringify(logger.lines)).not.to.contain('s3cret');
  });

  it('send a token, decoded', async () => {
    const engine = await engineWith(trusting(), { token: btoa('the-token'), tokenEncoding: 'BASE64' });
    const error = await failureOf(engine.ping());
    expect(sent).to.contain('the-token');
    expect(error.message).to.contain('or the credentials').and.not.contain('the-token');
  });
});
