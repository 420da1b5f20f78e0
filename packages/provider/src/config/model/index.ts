export * from './client-config.js';
export { Config, toConfig, type ConfigInput } from './config.js';
export * from './network.js';
export * from './serialization.js';
export * from './structures.js';
