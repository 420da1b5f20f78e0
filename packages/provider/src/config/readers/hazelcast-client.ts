import type { ConnectionOptions } from 'node:tls';
import type { ConfigNode } from '../document/node.js';
import { ClientConfig, type ClientNetworkConfig, type ClientSecurityConfig } from '../model/client-config.js';
import { oneOf } from '../model/fields.js';
import { NearCacheConfig } from '../model/structures.js';
import type { Warn } from '../origin.js';
import { locate } from '../source/locate.js';
import { readFile } from '../source/read.js';
import { addressesOf, assign, bind, bindGroup, bindNamed, propertiesOf } from './bind.js';
import { readNearCache } from './hazelcast-structures.js';

const ROUTING = oneOf(['ALL_MEMBERS', 'SINGLE_MEMBER', 'MULTI_MEMBER']);
const RECONNECT_MODE = oneOf(['ON', 'ASYNC', 'OFF']);
const PEM_FILES = new Map(Object.entries({ trustCertCollectionFile: 'ca', keyCertChainFile: 'cert', keyFile: 'key' }));

/** Node's TLS options for Hazelcast's properties. The files are read when a client connects. */
function readTlsOptions(ssl: ConfigNode, warn: Warn): ConnectionOptions {
  const options: ConnectionOptions = {};
  for (const [property, value] of Object.entries(propertiesOf(ssl))) {
    const name = property.replace(/^javax\.net\.ssl\./, '');
    const option = name === 'keyStore' && /\.(p12|pfx)$/i.test(value) ? 'pfx' : PEM_FILES.get(name);
    if (option) {
      Object.defineProperty(options, option, { enumerable: true, get: () => readFile(String(locate(value))) });
    } else if (name === 'keyPassword' || name === 'keyStorePassword') options.passphrase = value;
    else if (name === 'protocol' && /^TLSv1\.[23]$/.test(value)) options.minVersion = value as 'TLSv1.2';
    else warn(ssl.origin, `has the property ${property}, which has no effect. Use PEM files, or ssl.options in code.`);
  }
  return options;
}

function readNetwork(network: ClientNetworkConfig, node: ConfigNode, warn: Warn): void {
  bind(network, node).addresses = addressesOf(node.child('cluster-members')?.items('address'));
  const routing = node.child('cluster-routing')?.child('mode');
  if (routing) network.smartRouting = routing.as(ROUTING) !== 'SINGLE_MEMBER';
  if (routing?.as(ROUTING) === 'MULTI_MEMBER') warn(routing.origin, 'is not supported, so all members are used.');
  const ssl = node.child('ssl');
  if (ssl && bind(network.ssl, ssl).enabled) network.ssl.options = readTlsOptions(ssl, warn);
  else ssl?.settle();
}

function readSecurity(security: ClientSecurityConfig, node: ConfigNode): void {
  bind(security, node.child('username-password'));
  const token = node.child('token');
  if (!token) return;
  assign(security, 'token', token.child('value') ?? token);
  if (token.value('encoding')?.toLowerCase() === 'base64') security.tokenEncoding = 'BASE64';
}

function readStrategy({ connectionStrategy }: ClientConfig, node: ConfigNode, warn: Warn): void {
  bind(connectionStrategy.connectionRetry, node.child('connection-retry'));
  if (node.flag('async-start')) warn(node.child('async-start')!.origin, 'has no effect: a client starts connected.');
  const mode = node.child('reconnect-mode');
  if (mode?.as(RECONNECT_MODE) === 'OFF') warn(mode.origin, 'has no effect: a client always reconnects.');
}

/** Reads a client's XML or YAML, for Hazelcast 3 to 5. */
export function readClient(root: ConfigNode, warn: Warn): ClientConfig {
  const config = new ClientConfig();
  bindGroup(config, root);
  bind(config, root).properties = propertiesOf(root);
  config.labels = (root.child('client-labels')?.items('label') ?? []).map(({ text }) => text);
  const network = root.child('network');
  if (network) readNetwork(config.network, network, warn);
  const security = root.child('security');
  if (security) readSecurity(config.security, security);
  const strategy = root.child('connection-strategy');
  if (strategy) readStrategy(config, strategy, warn);
  bindNamed(config.nearCaches, NearCacheConfig, root.named('near-cache', 'default'), readNearCache);
  return config;
}
