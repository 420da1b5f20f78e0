import {
  FactoryBuilder,
  LISTENER_METHODS,
  MutableCacheEntryListenerConfiguration,
  type CacheEntryEvent,
  type CacheEntryListener,
  type CacheLoader,
  type CacheWriter,
  type ExpiryPolicy,
} from '@jcache/cache-api';
import { registeredFactory, registeredType } from '../class-registry.js';
import { FLAG, type ConfigNode } from '../document/node.js';
import { oneOf, whole } from '../model/fields.js';
import type { Warn } from '../origin.js';
import { UNIT_MS, withoutUndefined } from '../values.js';
import { CacheFile, CacheSettings } from './cache-file.js';
import { NO_LOWER_TIER } from './ehcache2.js';

const POSITIVE = whole(undefined, 1, Infinity);
const TIME_UNITS = ['nanos', 'micros', 'millis', 'seconds', 'minutes', 'hours', 'days'];
const TIME_UNIT = oneOf(TIME_UNITS);
const BYTE_UNITS = ['B', 'kB', 'MB', 'GB', 'TB', 'PB'];
const SIZE_UNIT = oneOf(['entries', ...BYTE_UNITS]);
const EVENT = oneOf([...Object.keys(LISTENER_METHODS), 'EVICTED']);
const FIRING_MODE = oneOf(['SYNCHRONOUS', 'ASYNCHRONOUS']);
const COPIERS = new Map([
  ['org.ehcache.impl.copy.IdentityCopier', false],
  ['org.ehcache.impl.copy.SerializingCopier', true],
]);

function millisOf(node: ConfigNode): number {
  const unit = node.child('unit')?.as(TIME_UNIT) ?? 'seconds';
  return node.as(POSITIVE) * Object.values(UNIT_MS)[TIME_UNITS.indexOf(unit)];
}

/** Reads a cache or a template over what it inherits. */
class Reader {
  constructor(
    private readonly settings: CacheSettings,
    private readonly warn: Warn,
  ) {}

  read(node: ConfigNode, template?: ConfigNode): CacheSettings {
    this.readType('keyType', node.child('key-type'));
    this.readType('valueType', node.child('value-type'));
    for (const expiry of node.all('expiry')) this.readExpiry(expiry);
    for (const resources of node.all('resources')) {
      if (!template?.has('heap')) this.readResources(resources);
      else this.warn(resources.settle().origin, "has no effect, as in Java: the template's <heap> wins over it.");
    }
    if (node.has('heap')) this.readResources(node);
    for (const listener of node.child('listeners')?.all('listener') ?? []) this.readListener(listener);
    for (const loaderWriter of node.all('loader-writer')) this.readLoaderWriter(loaderWriter);
    for (const mbeans of node.all('mbeans')) this.readSwitches(mbeans);
    return this.settings;
  }

  readSwitches(node: ConfigNode): CacheSettings {
    return this.settings
      .read('statistics', node.child('enable-statistics'), (flag) => flag.as(FLAG))
      .read('management', node.child('enable-management'), (flag) => flag.as(FLAG));
  }

  private readType(option: 'keyType' | 'valueType', node: ConfigNode | undefined): void {
    if (!node) return;
    this.settings.set(option, registeredType(node.text || 'java.lang.Object', node.origin, this.warn), node);
    const [copier] = node.select((child) => child.is('copier') && COPIERS.has(child.text));
    if (copier && option === 'valueType') this.settings.set('storeByValue', COPIERS.get(copier.text), copier);
  }

  private readExpiry(expiry: ConfigNode): void {
    const [rule, another] = expiry.all('ttl', 'tti', 'none', 'class');
    if (!rule || another) throw expiry.fault('must hold exactly one of <ttl>, <tti>, <none> and <class>.');
    const policy = rule.is('class')
      ? registeredFactory<ExpiryPolicy>('expiry', rule.text, rule.origin, this.warn)
      : undefined;
    this.settings
      .set('timeToLive', rule.is('ttl') ? millisOf(rule) : undefined, rule)
      .set('timeToIdle', rule.is('tti') ? millisOf(rule) : undefined, rule)
      .set('expiryPolicy', policy, rule);
  }

  private readResources(owner: ConfigNode): void {
    const heap = owner.child('heap');
    const lower = owner.all('offheap', 'disk');
    this.settings.lowerTiers = lower.map((tier) => ({ name: tier.settle().name, origin: tier.origin }));
    // With no heap tier, the size of the highest one bounds the heap instead.
    const top = heap ?? lower[0];
    for (const tier of lower) {
      this.warn(tier.origin, tier === top ? 'is kept on the heap: there is no disk or off-heap tier.' : NO_LOWER_TIER);
    }
    if (!top) return;
    const power = BYTE_UNITS.indexOf(top.child('unit')?.as(SIZE_UNIT) ?? (heap ? 'entries' : 'B'));
    const size = top.as(POSITIVE);
    this.settings
      .set('maxEntries', power < 0 ? size : Infinity, top)
      .set('maxBytes', power < 0 ? undefined : size * 1024 ** power, top);
  }

  private readListener(node: ConfigNode): void {
    const factory = registeredFactory<CacheEntryListener>(
      'listener',
      node.required('class').text,
      node.origin,
      this.warn,
    );
    if (!factory) return void node.settle();
    // A key's events always come in order.
    node.skip('event-ordering-mode');
    const wanted = node.all('events-to-fire-on').map((event) => {
      if (event.as(EVENT) === 'EVICTED') this.warn(event.origin, 'has no effect: JCache has no event for evictions.');
      return event.as(EVENT);
    });
    const filter = FactoryBuilder.factoryOf((event: CacheEntryEvent) => wanted.includes(event.eventType));
    const synchronous = node.child('event-firing-mode')?.as(FIRING_MODE) === 'SYNCHRONOUS';
    const listener = new MutableCacheEntryListenerConfiguration(factory, wanted[0] ? filter : null, true, synchronous);
    this.settings.set('listeners', [...(this.settings.options.listeners ?? []), listener], node);
  }

  private readLoaderWriter(node: ConfigNode): void {
    const className = node.required('class').text;
    const factory = registeredFactory<CacheLoader & CacheWriter>('loaderWriter', className, node.origin, this.warn);
    this.settings.set('loader', factory, node).set('writer', factory, node).set('writeBehind', undefined);
    if (!factory) return void node.settle();
    this.settings.read('writeBehind', node.child('write-behind'), (behind) => {
      behind.skip('non-batching');
      const batching = behind.child('batching');
      const delay = batching?.child('max-write-delay');
      return withoutUndefined({
        delay: delay ? millisOf(delay) : 0,
        batchSize: batching?.child('batch-size')?.as(POSITIVE) ?? 1,
        coalescing: batching?.flag('coalesce') ?? false,
        queueCapacity: behind.child('size')?.as(POSITIVE),
      });
    });
  }
}

/** Reads Ehcache 3's `<config>`, with the defaults of its JSR-107 service. */
export function readEhcache3(root: ConfigNode, warn: Warn): CacheFile {
  const defaults = root.child('service')?.child('defaults');
  const base = new CacheSettings();
  if (defaults) new Reader(base, warn).readSwitches(defaults);
  const templates = new Map(
    root
      .named('cache-template')
      .map(([name, node]) => [name, { node, settings: new Reader(base.derive(name), warn).read(node) }]),
  );
  const templateOf = (reference: ConfigNode): { node: ConfigNode; settings: CacheSettings } => {
    const template = templates.get(reference.text);
    if (template) return template;
    throw reference.invalid(`the name of a <cache-template> (${[...templates.keys()].join(', ') || 'there is none'})`);
  };

  const file = new CacheFile();
  for (const node of root.all('cache')) {
    const reference = node.child('uses-template');
    const template = reference && templateOf(reference);
    const settings = new Reader((template?.settings ?? base).derive(), warn).read(node, template?.node);
    if (settings.options.maxEntries === undefined) settings.set('maxEntries', Infinity);
    file.declare(node.required('alias').text, settings, node);
  }
  for (const [name, node] of defaults?.named('cache') ?? []) {
    const { settings } = templateOf(node.required('template'));
    if (!file.declares(name)) file.declare(name, settings);
  }
  const reference = defaults?.child('default-template');
  const fallback = reference && templateOf(reference).settings;
  file.fallback = () => fallback;
  return file;
}
