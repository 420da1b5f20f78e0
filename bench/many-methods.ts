const METHODS = 20;

const repeated = (line: (n: number) => string): string => Array.from({ length: METHODS }, (_, n) => line(n)).join('\n');

function service(name: string, method: (n: number) => string): string {
  return `'${name}': () => {
    class Users { ${repeated(method)} }
    const users = new Users();
    return timeHits((id) => {
      switch (id % ${METHODS}) { ${repeated((n) => `case ${n}: return users.get${n}(id);`)} }
    }, ${METHODS} * KEYS);
  },`;
}

function services(kind: 'sync' | 'async'): string {
  const [modifier, wait, load] = kind === 'sync' ? ['', '', 'findUser'] : ['async', 'await', 'fetchUser'];
  const byHand = (n: number): string => `
    cache${n} = exactCache();
    ${modifier} get${n}(id) {
      let user = this.cache${n}.get(id);
      if (user === undefined) this.cache${n}.set(id, (user = ${wait} ${load}(id)));
      return user;
    }`;
  const decorated = (n: number): string => `
    @Cacheable({ cacheNames: 'users${n}', timeToLive: LIFETIME_MS })
    ${modifier} get${n}(id) { return ${load}(id); }`;
  return service(`floor ${kind}`, byHand) + service(`jcache ${kind}`, decorated);
}

/**
 * The source of the samples that call many methods in turn. V8 optimizes by place in the source, so the methods have
 * to be written out: closures made in a loop would slow the floor down.
 */
export const MANY_METHODS_SOURCE = `
  import { Cacheable } from 'jcache';
  import { exactCache } from './floor.js';
  import { timeHits } from './measure.js';
  import { fetchUser, findUser, KEYS, LIFETIME_MS } from './workload.js';
  export const samples = { ${services('sync')} ${services('async')} };
`;
