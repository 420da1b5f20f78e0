export { SpringEnvironment as Environment } from '@jcache/provider/config/engine-choice';
export { ApplicationContext, type BeanToken, type ContextOptions } from './application-context.js';
export { BeansException } from './beans/beans-exception.js';
export { FactoryBean, InitializingBean } from './beans/lifecycle.js';
export {
  CacheLoader,
  CacheManagerCustomizer,
  EnableCaching,
  type AutoCachingOptions,
} from './caching/enable-caching.js';
export {
  Bean,
  Component,
  Configuration,
  PostConstruct,
  PreDestroy,
  Primary,
  Profile,
  Repository,
  Scope,
  Service,
  type BeanOptions,
  type ComponentOptions,
} from './decorators/bean-decorators.js';
export type { Dependency, DependencyOptions } from './decorators/dependency.js';
export { Autowired, Qualifier, Value } from './decorators/injection-decorators.js';
export { cachingModule, type CachingModuleOptions } from './inversify-module.js';
