import { ConfigurationException, maskPasswords } from '@jcache/cache-api';
import { ClientConfig } from './model/client-config.js';

const PARTS = /^hazelcast:\/\/(?:([^:@/]*)(?::([^/]*))?@)?([^/?#@]*)(?:\/([^/?#]*)\/?)?$/i;
const ADDRESS = /^(?:[\w.-]+|\[[\da-f:.]+\])(?::(\d{1,5}))?$/i;

function isAddress(address: string): boolean {
  const match = ADDRESS.exec(address);
  return match !== null && Number(match[1] ?? 1) >= 1 && Number(match[1] ?? 1) <= 65_535;
}

/** The client config that `hazelcast://[user:password@]host:port[,host:port]/cluster-name` stands for. */
export function clientConfigOfUrl(url: string): ClientConfig {
  const malformed = (): Error =>
    new ConfigurationException(
      `The URL ${maskPasswords(url)} must have the form hazelcast://host:port[,host:port]/cluster-name.`,
      { code: 'JCACHE_BAD_URL' },
    );
  const decoded = (text: string | undefined): string | undefined => {
    try {
      return text ? decodeURIComponent(text) : undefined;
    } catch {
      throw malformed();
    }
  };
  const [, username, password, hosts = '', clusterName] = PARTS.exec(url) ?? [];
  const addresses = hosts.split(',').map((address) => address.trim());
  if (!addresses.every(isAddress)) throw malformed();
  return new ClientConfig({
    clusterName: decoded(clusterName),
    network: { addresses },
    security: { username: decoded(username), password: decoded(password) },
  });
}
