import { flag, properties, text, texts, whole } from './fields.js';
import { nested, part } from './part.js';

const LAST_PORT = 65_535;

/** The addresses of a text that lists some with commas, semicolons or spaces between. */
export function splitAddresses(list: string): string[] {
  return list.split(/[\s,;]+/).filter((address) => address !== '');
}

/** Finding members by multicast. `enabled` is `undefined` until it is stated. */
export class MulticastConfig extends part('MulticastConfig', {
  enabled: flag(),
  multicastGroup: text('224.2.2.3'),
  multicastPort: whole(54_327, 0, LAST_PORT),
  multicastTimeToLive: whole(32, 0, 255),
  multicastTimeoutSeconds: whole(2),
  loopbackModeEnabled: flag(),
  trustedInterfaces: texts,
}) {}

/** Finding members from a list of `host` or `host:port`. */
export class TcpIpConfig extends part('TcpIpConfig', {
  enabled: flag(false),
  members: texts,
  requiredMember: text(),
  connectionTimeoutSeconds: whole(5),
}) {
  addMember(member: string): this {
    return this.setMembers([...this.members, ...splitAddresses(member)]);
  }
}

/** Letting Hazelcast pick a way to find members. `enabled` is `undefined` until it is stated. */
export class AutoDetectionConfig extends part('AutoDetectionConfig', { enabled: flag() }) {}

/** Finding members through Kubernetes or a cloud's API, with properties such as `namespace` and `service-name`. */
export class DiscoveryConfig extends part('DiscoveryConfig', { enabled: flag(false), properties }) {
  getProperty(key: string): string | undefined {
    return this.properties[key];
  }

  setProperty(key: string, value: string): this {
    return this.setProperties({ ...this.properties, [key]: value });
  }
}

/** The fields of `JoinConfig` that hold a `DiscoveryConfig`. */
export const DISCOVERIES = ['kubernetes', 'aws', 'gcp', 'azure', 'eureka'] as const;

/** How a member finds the others. With none enabled, it runs in process. */
export class JoinConfig extends part('JoinConfig', {
  multicast: nested(MulticastConfig),
  tcpIp: nested(TcpIpConfig),
  autoDetection: nested(AutoDetectionConfig),
  kubernetes: nested(DiscoveryConfig),
  aws: nested(DiscoveryConfig),
  gcp: nested(DiscoveryConfig),
  azure: nested(DiscoveryConfig),
  eureka: nested(DiscoveryConfig),
}) {}

/** The local addresses that a member may bind to, such as `10.3.*.*`. */
export class InterfacesConfig extends part('InterfacesConfig', { enabled: flag(false), interfaces: texts }) {
  addInterface(address: string): this {
    return this.setInterfaces([...this.interfaces, address]);
  }
}

/** Whether a clustered member answers memcached clients on its port. */
export class MemcacheProtocolConfig extends part('MemcacheProtocolConfig', { enabled: flag(false) }) {}

/** Where a clustered member listens, and how it joins. */
export class NetworkConfig extends part('NetworkConfig', {
  port: whole(5701, 0, LAST_PORT),
  portAutoIncrement: flag(true),
  portCount: whole(100, 1, LAST_PORT),
  publicAddress: text(),
  reuseAddress: flag(),
  /** Ports and ranges, such as `33000-35000`. */
  outboundPorts: texts,
  interfaces: nested(InterfacesConfig),
  join: nested(JoinConfig),
  memcacheProtocol: nested(MemcacheProtocolConfig),
}) {}
