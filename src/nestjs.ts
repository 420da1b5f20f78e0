// The entry point `jcache/nestjs`.
import './index.js';

export * from '@jcache/nestjs';
