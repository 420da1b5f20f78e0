export { registerClass } from './class-registry.js';
export {
  ClientConfig,
  ClientConnectionStrategyConfig,
  ClientNetworkConfig,
  ClientSecurityConfig,
  ConnectionRetryConfig,
  SSLConfig,
  type ClientConfigInput,
} from './model/client-config.js';
export { Config, type ConfigInput } from './model/config.js';
export {
  AutoDetectionConfig,
  DiscoveryConfig,
  InterfacesConfig,
  JoinConfig,
  MemcacheProtocolConfig,
  MulticastConfig,
  NetworkConfig,
  TcpIpConfig,
} from './model/network.js';
export { SerializationConfig } from './model/serialization.js';
export {
  CacheConfig,
  CacheEntryListenerConfig,
  EntryListenerConfig,
  EventJournalConfig,
  EvictionConfig,
  ExpiryPolicyFactoryConfig,
  FlakeIdGeneratorConfig,
  InMemoryFormat,
  IndexConfig,
  IndexType,
  MapConfig,
  MapStoreConfig,
  MaxSizePolicy,
  MultiMapConfig,
  NearCacheConfig,
  QueueConfig,
  TopicConfig,
} from './model/structures.js';
export type { RedisSettings } from './redis-settings.js';
export {
  XmlClientConfigBuilder,
  XmlConfigBuilder,
  YamlClientConfigBuilder,
  YamlConfigBuilder,
  type ConfigSource,
} from './builders.js';
export { EncryptionReplacer, ExecReplacer, type ConfigReplacer } from './variables/replacers.js';
