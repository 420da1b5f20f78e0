import { IN_CODE, type Config } from '../../config/model/config.js';
import { originOf } from '../../config/model/part.js';
import type { Warn } from '../../config/origin.js';
import { confinesMember, networkSettings } from './network-settings.js';
import { structureSettings } from './structure-settings.js';
import { GRACE_SECONDS } from './tied-process.js';
import { fields, listOf, toXml, type Settings } from './xml.js';

/** A system property that the JVM must have, with the value `$`. */
export const DOLLAR_PROPERTY = 'jcache.dollar';

/** Hazelcast replaces `${…}` in its file twice over, and has no escape. Two rounds turn this into `${`. */
const LITERAL_OPENING = `\${${DOLLAR_PROPERTY}}{${DOLLAR_PROPERTY}}{`;

const PHONE_HOME = 'hazelcast.phone.home.enabled';

/** A config's own properties override these. */
const DEFAULT_PROPERTIES = {
  'hazelcast.shutdownhook.policy': 'GRACEFUL',
  'hazelcast.graceful.shutdown.max.wait': String(GRACE_SECONDS),
  // Batched, they would reach near caches up to ten seconds late.
  'hazelcast.cache.invalidation.batch.enabled': 'false',
  'hazelcast.map.invalidation.batch.enabled': 'false',
};

const FIXED_PROPERTIES = {
  [PHONE_HOME]: 'false',
  // The supervisor reads this log, and leaves by this hook.
  'hazelcast.logging.type': 'jdk',
  'hazelcast.shutdownhook.enabled': 'true',
};

/** The text of the XML file that a member's JVM starts from. */
export function memberFile(config: Config, warn: Warn): string {
  if (config.properties[PHONE_HOME]?.toLowerCase() === 'true') {
    warn({ file: originOf(config)?.file ?? IN_CODE, element: PHONE_HOME }, 'has no effect: it is always off.');
  }
  const properties = {
    ...DEFAULT_PROPERTIES,
    ...(confinesMember(config.network) && { 'hazelcast.socket.bind.any': 'false' }),
    ...config.properties,
    ...FIXED_PROPERTIES,
  };
  const xml = toXml('hazelcast', {
    '@xmlns': 'http://www.hazelcast.com/schema/config',
    ...fields(config, 'clusterName', 'instanceName'),
    'lite-member': { '@enabled': config.liteMember },
    'member-attributes': listOf('attribute', byName(config.memberAttributes)),
    properties: listOf('property', byName(properties)),
    network: networkSettings(config),
    ...structureSettings(config, warn),
  });
  return xml.replaceAll('${', () => LITERAL_OPENING);
}

function byName(values: Record<string, string>): Settings[] {
  return Object.entries(values).map(([name, value]) => ({ '@name': name, '#text': value }));
}
