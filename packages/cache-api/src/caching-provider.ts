import type { CacheManager } from './cache-manager.js';

/** Settings for a provider, by name, as Java's `Properties`. */
export type Properties = Readonly<Record<string, unknown>>;

/** The features that JSR-107 lets a provider leave out. */
export const OptionalFeature = Object.freeze({ STORE_BY_REFERENCE: 'STORE_BY_REFERENCE' });
export type OptionalFeature = keyof typeof OptionalFeature;

/** Hands out cache managers, one for each URI. */
export interface CachingProvider {
  /** The manager of that URI. The properties matter only when it is first created. */
  getCacheManager(uri?: string | URL | null, properties?: Properties | null): Promise<CacheManager>;
  getDefaultURI(): string;
  getDefaultProperties(): Properties;
  isSupported(feature: OptionalFeature): boolean;
  /** Closes the manager of that URI or, with no argument, every manager. The provider stays usable. */
  close(uri?: string | URL | null): Promise<void>;
}
