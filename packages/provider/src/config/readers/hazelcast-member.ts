import type { ConfigNode } from '../document/node.js';
import { SCHEMA } from '../document/xml.js';
import { VERSION_3, enabledJoins } from '../join.js';
import { Config, toConfig } from '../model/config.js';
import { DISCOVERIES, type DiscoveryConfig, type JoinConfig, type NetworkConfig } from '../model/network.js';
import { setOrigin } from '../model/part.js';
import { isPattern } from '../model/patterns.js';
import {
  CacheConfig,
  FlakeIdGeneratorConfig,
  MapConfig,
  MultiMapConfig,
  QueueConfig,
  TopicConfig,
} from '../model/structures.js';
import type { Warn } from '../origin.js';
import { addressesOf, assign, bind, bindGroup, bindNamed, propertiesOf } from './bind.js';
import { readCache, readMap } from './hazelcast-structures.js';

/** Each child that is not `enabled` is a property of the discovery. */
function readDiscovery(discovery: DiscoveryConfig, node: ConfigNode | undefined): void {
  if (!node) return;
  const settings = node.select((child) => !child.is('enabled')).map(({ name, text }) => [name, text]);
  bind(discovery, node).setProperties(Object.fromEntries(settings));
}

/** Hazelcast 3 names its own discoveries by their classes. */
function readStrategies(join: JoinConfig, section: ConfigNode, warn: Warn): void {
  for (const node of (section.child('discovery-strategies') ?? section).items('discovery-strategy')) {
    const className = node.value('class') ?? '';
    const known = DISCOVERIES.find((name) => className.startsWith(`com.hazelcast.${name}.`));
    if (node.flag('enabled') !== true) node.settle();
    else if (known) join[known].setEnabled(true).setProperties(propertiesOf(node));
    else warn(node.settle().origin, `names the class ${className}, which is not supported, so it finds no members.`);
  }
}

function readJoin(join: JoinConfig, node: ConfigNode, warn: Warn): void {
  const multicast = node.child('multicast');
  bind(join.multicast, multicast).trustedInterfaces = addressesOf(
    multicast?.child('trusted-interfaces')?.items('interface'),
  );
  const tcpIp = node.child('tcp-ip');
  const members = tcpIp?.all('member', 'members', 'interface', 'address', 'member-list');
  bind(join.tcpIp, tcpIp).members = addressesOf(members?.flatMap((member) => member.items('member')));
  bind(join.autoDetection, node.child('auto-detection'));
  for (const name of DISCOVERIES) readDiscovery(join[name], node.child(name));
  const strategies = node.child('discovery-strategies');
  if (strategies) readStrategies(join, strategies, warn);
}

function readNetwork(network: NetworkConfig, node: ConfigNode, warn: Warn): void {
  bind(network, node, 'port');
  const port = node.child('port');
  if (port) {
    assign(network, 'port', port.kind === 'key' && port.children.length > 0 ? port.child('port') : port);
    assign(network, 'portAutoIncrement', port.child('auto-increment'));
    assign(network, 'portCount', port.child('port-count'));
  }
  network.outboundPorts = addressesOf(node.child('outbound-ports')?.items('ports'));
  const interfaces = node.child('interfaces');
  const addresses = interfaces?.all('interface', 'interfaces').flatMap((entry) => entry.items());
  bind(network.interfaces, interfaces).interfaces = addressesOf(addresses);
  bind(network.memcacheProtocol, node.child('memcache-protocol'));
  const join = node.child('join');
  if (join) readJoin(network.join, join, warn);
}

function patternsOf<T>(parts: Record<string, T>): Record<string, T> {
  return Object.fromEntries(Object.entries(parts).filter(([name]) => name === 'default' || isPattern(name)));
}

/** Hazelcast 3 declares a journal beside its map or cache. */
function readJournals(config: Config, root: ConfigNode): void {
  const journals = root.all('event-journal');
  if (journals.length === 0) return;
  // A name that only a journal has is matched against these, not against all the names so far.
  const general = new Config({ maps: patternsOf(config.maps), caches: patternsOf(config.caches) });
  for (const node of journals) {
    const inXml = (kind: string): [string, ConfigNode][] => node.all(`${kind}-name`).map(({ text }) => [text, node]);
    const entriesOf = (kind: string): [string, ConfigNode][] => (node.kind === 'key' ? node.named(kind) : inXml(kind));
    for (const [name, entry] of entriesOf('map'))
      bind((config.maps[name] ??= general.findMapConfig(name)).eventJournal, entry);
    for (const [name, entry] of entriesOf('cache'))
      bind((config.caches[name] ??= general.findCacheConfig(name)).eventJournal, entry);
  }
}

function readMemberAttributes(section: ConfigNode | undefined): Record<string, string> {
  const entries =
    section?.kind === 'key' ? section.select().map((node) => [node.name, node] as const) : section?.named('attribute');
  return Object.fromEntries((entries ?? []).map(([name, node]) => [name, node.value('value') ?? node.text]));
}

/** By its schema's name, else by elements that only that version has. */
function isVersion3(root: ConfigNode): boolean {
  const version = /hazelcast-config-(\d+)/.exec(root.value(SCHEMA) ?? '')?.[1];
  if (version !== undefined) return Number(version) <= 3;
  return root.has('group') || root.named('map').some(([, map]) => map.has('max-size') || map.has('eviction-policy'));
}

/** Reads a member's XML or YAML, for Hazelcast 3 to 5. */
export function readMember(root: ConfigNode, warn: Warn): Config {
  const config = new Config();
  bindGroup(config, root);
  bind(config, root, 'liteMember');
  const liteMember = root.child('lite-member');
  assign(config, 'liteMember', liteMember?.text ? liteMember : liteMember?.child('enabled'));
  config.properties = propertiesOf(root);
  config.memberAttributes = readMemberAttributes(root.child('member-attributes'));
  const network = root.child('network');
  if (network) readNetwork(config.network, network, warn);
  const joins = enabledJoins(config);
  if (joins.length > 1)
    throw network!.child('join')!.fault(`may enable only one way to join, but has ${joins.join(' and ')}.`);

  bindNamed(config.maps, MapConfig, root.named('map', 'default'), readMap);
  bindNamed(config.caches, CacheConfig, root.named('cache'), readCache);
  bindNamed(config.queues, QueueConfig, root.named('queue', 'default'));
  bindNamed(config.topics, TopicConfig, root.named('topic', 'default'));
  bindNamed(config.multiMaps, MultiMapConfig, root.named('multimap', 'default'));
  bindNamed(config.flakeIdGenerators, FlakeIdGeneratorConfig, root.named('flake-id-generator', 'default'));
  readJournals(config, root);
  if (isVersion3(root)) setOrigin(config, VERSION_3, root.origin);
  return toConfig(config);
}
