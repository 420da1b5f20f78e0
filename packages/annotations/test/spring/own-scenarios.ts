// Scenarios in the shape of the reference data, for where that is absent.

/** A call that returns `value`: from its body or, on a hit, from the cache. */
export const step = (call: string, args: unknown[], value: unknown, caches: object, { hit = false } = {}) => ({
  call,
  args,
  body: { returns: hit ? 'unused' : value },
  expect: { invoked: !hit, returns: value, caches },
});

const failingStep = (call: string, args: unknown[], error: string, caches: object, { hit = false } = {}) => ({
  call,
  args,
  body: hit ? { returns: 'unused' } : { throws: error },
  expect: { invoked: !hit, throws: error, caches },
});

const method = (params: string[], decorators: Record<string, object>, more = {}) => ({
  params,
  decorators: Object.entries(decorators).map(([name, options]) => ({ name, options })),
  ...more,
});

const HIT = { hit: true };
const LAMP = { sku: 'L1', stock: 3 };

export const OWN_SCENARIOS = [
  ...[false, true].map((async) => ({
    title: `a read, a put and an evict meet on one key (${async ? 'async' : 'sync'})`,
    classDecorators: [{ name: 'CacheConfig', options: { cacheNames: 'items' } }],
    methods: {
      find: method(['sku'], { Cacheable: { condition: '!#sku.isBlank()', unless: '#result?.stock == 0' } }, { async }),
      save: method(['draft'], { CachePut: { key: '#result.sku' } }, { async }),
      drop: method(['item'], { CacheEvict: { key: '#item.sku' } }, { async }),
    },
    steps: [
      step('find', [' '], LAMP, {}),
      step('find', ['L1'], { stock: 0 }, {}),
      step('save', [{}], LAMP, { items: [['L1', LAMP]] }),
      step('find', ['L1'], LAMP, { items: [['L1', LAMP]] }, HIT),
      failingStep('drop', [LAMP], 'AppError', { items: [['L1', LAMP]] }),
      step('drop', [LAMP], null, {}),
      step('find', ['L1'], null, { items: [['L1', null]] }),
      step('find', ['L1'], null, { items: [['L1', null]] }, HIT),
    ],
  })),
  {
    title: 'an early evict, a put and a late evict run in that order',
    methods: {
      save: method(['id'], {
        Caching: {
          evict: [{ cacheNames: 'b' }, { cacheNames: 'a', allEntries: true, beforeInvocation: true }],
          put: [{ cacheNames: ['a', 'b'] }],
        },
      }),
    },
    seed: { a: [[9, 'old']] },
    steps: [step('save', [1], 'new', { a: [[1, 'new']] }), failingStep('save', [2], 'OtherError', {})],
  },
  {
    title: 'sync allows unless and several caches',
    methods: { find: method(['id'], { Cacheable: { cacheNames: ['a', 'b'], sync: true, unless: '#result < 0' } }) },
    steps: [step('find', [1], -1, {}), step('find', [1], 5, { a: [[1, 5]], b: [[1, 5]] })],
  },
  {
    title: 'a Cacheable with no cache name uses Class.method',
    methods: { total: method(['year', 'month'], { Cacheable: {} }) },
    steps: [step('total', [2020, 2], 7, { '<default:total>': [[[2020, 2], 7]] })],
  },
  {
    title: 'marked parameters give the key and the value, and a throw changes nothing',
    classDecorators: [{ name: 'CacheDefaults', options: { cacheName: 'rates' } }],
    methods: {
      set: method(['rate', 'code', 'note'], { CachePut: {} }, { cacheKeyParams: [1], cacheValueParam: 0 }),
      get: method(['code'], { CacheResult: {} }),
      unset: method(['code'], { CacheRemove: {} }),
    },
    steps: [
      step('set', [1.1, 'USD', 'daily'], null, { rates: [['USD', 1.1]] }),
      failingStep('set', [9, 'USD', ''], 'AppError', { rates: [['USD', 1.1]] }),
      failingStep('unset', ['USD'], 'AppError', { rates: [['USD', 1.1]] }),
      step('get', ['USD'], 1.1, { rates: [['USD', 1.1]] }, HIT),
      step('unset', ['USD'], null, {}),
    ],
  },
  {
    title: 'an exception cache takes the listed errors',
    methods: {
      get: method(['id'], {
        CacheResult: { cacheName: 'c', exceptionCacheName: 'failures', cachedExceptions: ['NotFoundError'] },
      }),
    },
    steps: [
      failingStep('get', [1], 'TimeoutError', {}),
      failingStep('get', [1], 'NotFoundError', { failures: [[1, { $error: 'NotFoundError' }]] }),
      failingStep('get', [1], 'NotFoundError', { failures: [[1, { $error: 'NotFoundError' }]] }, HIT),
    ],
  },
  {
    title: 'an unknown variable is refused when the class is decorated',
    methods: { find: method(['id'], { Cacheable: { cacheNames: 'c', key: "'k' + #di" } }) },
    refused: /Service\.find.*column 7.*Known variables: #id/,
  },
  {
    title: 'an unknown option is refused when the class is decorated',
    methods: { find: method(['id'], { Cacheable: { cacheNames: 'c', unles: 'true' } }) },
    refused: /Service\.find.*'unles'/,
  },
];
