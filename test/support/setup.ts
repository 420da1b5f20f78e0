import { register } from 'node:module';

register('./legacy-decorator-hooks.mjs', import.meta.url);

// A developer's own settings must not point the tests at a real server.
for (const name of Object.keys(process.env)) {
  if (/^(JCACHE_(?!TEST_)|SPRING_|HAZELCAST_)/.test(name)) delete process.env[name];
}
