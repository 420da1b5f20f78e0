import type { Connection } from '../connection/connection.js';
import { CacheStructure } from './cache-structure.js';
import { MapStructure } from './map-structure.js';
import type { CacheAddress, Structure } from './structure.js';

export const structureAt = (connection: Connection, address: CacheAddress): Structure =>
  address.kind === 'map' ? new MapStructure(connection, address) : new CacheStructure(connection, address);
