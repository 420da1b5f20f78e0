import { enabledJoins } from '../../config/join.js';
import { IN_CODE, type Config } from '../../config/model/config.js';
import { DISCOVERIES, type DiscoveryConfig, type NetworkConfig } from '../../config/model/network.js';
import { originOf } from '../../config/model/part.js';
import { faultAt } from '../../config/origin.js';
import { fields, listOf, type Settings } from './xml.js';

/** How many ports Hazelcast tries on a listed host that has none. */
const PORTS_TRIED = 3;

const hasPort = (address: string): boolean => /^(\[.*\]|[^:]*):\d+$/.test(address);
const isLoopback = (address: string): boolean => /^(localhost(:|$)|127\.[\d.]+(:|$)|\[::1\]|::1$)/i.test(address);

/** The `network` element of a member's file. Every join is stated, since Java turns some on by default. */
export function networkSettings(config: Config): Settings {
  const { network } = config;
  const { multicast, tcpIp } = network.join;
  const joins = enabledJoins(config);
  const discoveries = DISCOVERIES.filter((name) => joins.includes(name));
  return {
    port: { '#text': network.port, '@auto-increment': network.portAutoIncrement, '@port-count': network.portCount },
    ...fields(network, 'publicAddress', 'reuseAddress'),
    'outbound-ports': listOf('ports', network.outboundPorts),
    interfaces: { '@enabled': network.interfaces.enabled, interface: network.interfaces.interfaces },
    'memcache-protocol': { '@enabled': network.memcacheProtocol.enabled },
    join: {
      'auto-detection': { '@enabled': joins.includes('autoDetection') },
      multicast: {
        '@enabled': joins.includes('multicast'),
        '@loopbackModeEnabled': multicast.loopbackModeEnabled,
        ...fields(multicast, 'multicastGroup', 'multicastPort', 'multicastTimeToLive', 'multicastTimeoutSeconds'),
        'trusted-interfaces': listOf('interface', multicast.trustedInterfaces),
      },
      'tcp-ip': {
        '@enabled': tcpIp.enabled,
        '@connection-timeout-seconds': tcpIp.connectionTimeoutSeconds,
        ...fields(tcpIp, 'requiredMember'),
        member: tcpIp.members,
      },
      ...Object.fromEntries(discoveries.map((name) => [name, discoverySettings(name, network.join[name])])),
    },
  };
}

function discoverySettings(name: string, discovery: DiscoveryConfig): Settings {
  // Each key becomes the name of an element.
  const badKey = Object.keys(discovery.properties).find((key) => !/^[a-z][\w.-]*$/i.test(key));
  if (badKey === undefined) return { ...discovery.properties, '@enabled': true };
  throw faultAt(
    originOf(discovery) ?? { file: IN_CODE, element: name },
    `has the property '${badKey}', but such a name holds only letters, digits, dots and dashes.`,
  );
}

/** Whether the config says where the member belongs. Java would listen on every interface even then. */
export function confinesMember({ interfaces, join: { tcpIp } }: NetworkConfig): boolean {
  return interfaces.enabled || (tcpIp.enabled && tcpIp.members.length > 0 && tcpIp.members.every(isLoopback));
}

/** Makes a member listen on just this port, and still look for the others where it did. */
export function pinPort(network: NetworkConfig, port: number): void {
  const { tcpIp } = network.join;
  const withPort = (host: string, offset = 0): string =>
    `${/^[^[].*:/.test(host) ? `[${host}]` : host}:${network.port + offset}`;
  tcpIp.members = tcpIp.members.flatMap((member) =>
    hasPort(member) ? member : Array.from({ length: PORTS_TRIED }, (_, offset) => withPort(member, offset)),
  );
  if (tcpIp.requiredMember && !hasPort(tcpIp.requiredMember)) tcpIp.requiredMember = withPort(tcpIp.requiredMember);
  network.setPort(port).setPortAutoIncrement(false);
}
