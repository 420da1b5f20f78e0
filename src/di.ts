// The entry point `jcache/di`: the application context, and the module for a plain inversify container.
import './index.js';

export * from '@jcache/spring-like-di';
