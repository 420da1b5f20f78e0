import { bindCachingScope, createCachingScope, type EnableCachingOptions } from '@jcache/annotations';
import { CacheManager, checkThat, hasMethods, requirePresent } from '@jcache/cache-api';
import { ContainerModule, type BindingActivation, type Container, type ServiceIdentifier } from 'inversify';

/** What `cachingModule` takes. `beans` defaults to the container's services that are bound under a string. */
export interface CachingModuleOptions extends EnableCachingOptions {
  /** It stays the caller's to close. */
  cacheManager: CacheManager;
}

/** What inversify gives a plugin, as far as it is needed here. */
interface PluginContext {
  readonly activationService: { get(service: ServiceIdentifier): Iterable<BindingActivation> | undefined };
}

/** The services that some container's module has pointed at its manager. */
const pointed = new WeakSet<object>();

/**
 * A module for a plain inversify container. It binds `CacheManager`, and points the decorated methods of each service
 * that the container makes at that manager. Load it before anything is resolved.
 */
export function cachingModule(container: Container, options: CachingModuleOptions): ContainerModule {
  checkThat((value) => hasMethods(value, 'register'), 'an inversify Container')(
    container,
    'cachingModule: the container',
  );
  const beans = (name: string): unknown => container.get(name, { optional: true });
  const scope = createCachingScope({ beans, ...requirePresent(options, 'cachingModule: the options') });
  const cacheManager = requirePresent(options.cacheManager, 'cachingModule: cacheManager');
  const loaded = Symbol('jcache');

  return new ContainerModule(({ bind }) => {
    bind(CacheManager).toConstantValue(cacheManager);
    bind(loaded).toConstantValue(true);
    onEveryActivation(container, (id, service) => {
      if (Object(service) !== service || !container.isCurrentBound(loaded)) return;
      // A parent's turn comes first. Its own services stay its own, also when a child resolves them.
      if (pointed.has(service as object) && !container.isCurrentBound(id)) return;
      pointed.add(service as object);
      bindCachingScope(service as object, scope);
    });
  });
}

const IS_PLUGIN: unique symbol = Symbol.for('@inversifyjs/plugin/isPlugin');

/** A module can only name the services that it wants to see. A plugin reaches the table that is asked about all. */
function onEveryActivation(container: Container, watch: (id: ServiceIdentifier, service: unknown) => void): void {
  const watched = new WeakSet<object>();
  const extend = ({ activationService: table }: PluginContext): void => {
    if (watched.has(table)) return;
    watched.add(table);
    const own = table.get.bind(table);
    table.get = (id) => [...(own(id) ?? []), (_context, service) => (watch(id, service), service)];
  };
  container.register(
    class {
      readonly [IS_PLUGIN] = true;

      constructor(
        _container: Container,
        private readonly context: PluginContext,
      ) {}

      load(): void {
        extend(this.context);
        // Restoring a snapshot swaps the table.
        const restore = container.restore.bind(container);
        container.restore = () => (restore(), extend(this.context));
      }
    },
  );
}
