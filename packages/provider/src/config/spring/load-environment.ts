import { extname, join, resolve } from 'node:path';
import { ConfigurationException, invalidOption, processLogger, type Logger, type Properties } from '@jcache/cache-api';
import type { ConfigNode } from '../document/node.js';
import { parseFile } from '../document/parse.js';
import { warningOnce, type Warn } from '../origin.js';
import { MAX_IMPORT_DEPTH, overLimit } from '../source/limits.js';
import { classpath, isFile, locateFrom } from '../source/locate.js';
import { readFile } from '../source/read.js';
import { SpringEnvironment } from './environment.js';
import { matchesProfiles } from './profiles.js';
import { documentSource, environmentSource, objectSource, type PropertySource } from './property-source.js';

export interface SpringEnvironmentOptions {
  /** In place of `spring.profiles.active`. */
  profiles?: readonly string[];
  /** They win over the environment and the files. */
  properties?: Properties;
  logger?: Logger;
}

/** The strongest first, as in every list here. */
const EXTENSIONS = ['.properties', '.yml', '.yaml'];
const CONDITIONS = ['spring.config.activate.on-profile', 'spring.profiles'];

const viewOf = (sources: readonly PropertySource[]): SpringEnvironment => new SpringEnvironment(sources, []);
const conditionOf = (source: PropertySource): string | undefined =>
  CONDITIONS.map((name) => viewOf([source]).getList(name)?.join(',')).find(Boolean);

/** Finds and parses an application's files, each once. */
class Files {
  private readonly parsed = new Map<string, PropertySource[]>();
  private readonly imports = new Map<PropertySource, string[]>();

  constructor(
    private readonly overrides: readonly PropertySource[],
    private readonly warn: Warn,
  ) {}

  /** The files that Spring Boot would read, and the paths to which `-profile` and an extension may be added. */
  find(): { files: string[]; stems: string[] } {
    const settings = viewOf(this.overrides);
    const names = settings.getList('spring.config.name')?.reverse() ?? ['application'];
    const inFolder = (folder: string): string[] => names.map((name) => join(folder, name));
    const named = ['spring.config.additional-location', 'spring.config.location'].flatMap((name) =>
      (settings.getList(name) ?? [])
        .reverse()
        .map((location) => ({ location, node: settings.node(name, `${name}[0]`)! })),
    );
    // As in Spring Boot, `config/` overrides the folder that it is in.
    const folders = classpath().sort((a, b) => Number(b === resolve('config')) - Number(a === resolve('config')));
    const places = named.flatMap(({ location, node }) => {
      if (!/[/\\]$/.test(location))
        return this.locate(location, node).map((file) => ({ files: [file], stems: [stemOf(file)] }));
      const [, onClasspath, folder] = /^(?:optional:)?(?:(classpath:)|file:)?(.*)/.exec(location)!;
      return filesOf((onClasspath ? folders.map((root) => join(root, folder)) : [resolve(folder)]).flatMap(inFolder));
    });
    if (!settings.has('spring.config.location')) places.push(filesOf(folders.flatMap(inFolder)));
    return { files: places.flatMap(({ files }) => files), stems: places.flatMap(({ stems }) => stems) };
  }

  sourcesOf(file: string, documents?: ConfigNode[]): PropertySource[] {
    if (!this.parsed.has(file)) {
      const roots = documents ?? parseFile(readFile(file), file, this.warn).roots;
      this.parsed.set(file, roots.map(documentSource).reverse());
    }
    return this.parsed.get(file)!;
  }

  /** The documents of some files that pass a test, each below what it imports. */
  collect(
    files: string[],
    applies: (source: PropertySource) => boolean,
    seen = new Set<string>(),
    depth = 0,
  ): PropertySource[] {
    return files.flatMap((file) => {
      if (seen.has(file)) return [];
      if (depth > MAX_IMPORT_DEPTH) throw overLimit(file, `imports may nest ${MAX_IMPORT_DEPTH} deep`);
      seen.add(file);
      const sources = this.sourcesOf(file).filter(applies);
      return sources.flatMap((source) => [
        ...this.collect(this.importsOf(source, file), applies, seen, depth + 1),
        source,
      ]);
    });
  }

  private importsOf(source: PropertySource, file: string): string[] {
    const node = source.get('spring.config.import') ?? source.get('spring.config.import[0]');
    if (node && !this.imports.has(source)) {
      const locations = viewOf([...this.overrides, source])
        .getList('spring.config.import')!
        .reverse();
      this.imports.set(
        source,
        locations.flatMap((location) => this.locate(location, node, file)),
      );
    }
    return this.imports.get(source) ?? [];
  }

  private locate(location: string, node: ConfigNode, from?: string): string[] {
    const [, optional, path] = /^(optional:)?(.*?)(?:\[\.\w+\])?$/s.exec(location)!;
    const scheme = /^(?!classpath:|file:)([a-z][\w-]+):/i.exec(path)?.[0];
    if (scheme) {
      this.warn(node.origin, `has no effect for ${scheme}, as only files can be imported.`);
      return [];
    }
    try {
      return [String(locateFrom(node, from, path))];
    } catch (error) {
      if (optional && (error as ConfigurationException).code === 'JCACHE_MISSING_CONFIG') return [];
      throw error;
    }
  }
}

const stemOf = (file: string): string => file.slice(0, file.length - extname(file).length);
const existing = (stems: string[]): string[] =>
  stems.flatMap((stem) => EXTENSIONS.map((end) => stem + end)).filter(isFile);
const filesOf = (stems: string[]): { files: string[]; stems: string[] } => ({ files: existing(stems), stems });

function activeProfiles(settings: SpringEnvironment, given: readonly string[] | undefined): string[] {
  const chosen = [
    ...(settings.getList('spring.profiles.include') ?? []),
    ...(given ?? settings.getList('spring.profiles.active') ?? []),
  ];
  const profiles = new Set<string>();
  const pending = (chosen.length > 0 ? chosen : (settings.getList('spring.profiles.default') ?? ['default'])).reverse();
  for (let profile = pending.pop(); profile !== undefined; profile = pending.pop()) {
    if (profiles.has(profile)) continue;
    profiles.add(profile);
    pending.push(...(settings.getList(`spring.profiles.group.${profile}`) ?? []).reverse());
  }
  return [...profiles];
}

function applicationJson(): PropertySource[] {
  const json = process.env.SPRING_APPLICATION_JSON;
  if (!json) return [];
  let properties: object;
  try {
    properties = JSON.parse(json) as object;
  } catch {
    // The parser's message would quote the text, which may hold a password.
    throw new ConfigurationException('SPRING_APPLICATION_JSON must hold a JSON object, but is not valid JSON.');
  }
  return [objectSource(properties, 'SPRING_APPLICATION_JSON')];
}

/** The environment of the files that Spring Boot would find or, if given, of one parsed file and its profiles' files. */
export function environmentOf(
  { profiles, properties = {}, logger = processLogger }: SpringEnvironmentOptions,
  only?: { file: string; documents: ConfigNode[] },
): SpringEnvironment {
  if (profiles !== undefined && !(Array.isArray(profiles) && profiles.every((name) => typeof name === 'string'))) {
    throw invalidOption('profiles', profiles, 'an array of names');
  }
  const overrides = [objectSource(properties, 'the given properties'), ...applicationJson(), environmentSource];
  const reader = new Files(
    overrides,
    warningOnce((message) => logger.warn(message)),
  );
  if (only) reader.sourcesOf(only.file, only.documents);
  const { files, stems } = only ? { files: [only.file], stems: [stemOf(only.file)] } : reader.find();

  const unconditional = reader.collect(files, (source) => conditionOf(source) === undefined);
  const active = activeProfiles(viewOf([...overrides, ...unconditional]), profiles);
  const profileFiles = active.toReversed().flatMap((profile) => existing(stems.map((stem) => `${stem}-${profile}`)));
  const applies = (source: PropertySource): boolean => {
    const condition = conditionOf(source);
    const node = viewOf([source]).node(...CONDITIONS.flatMap((name) => [name, `${name}[0]`]));
    return condition === undefined || matchesProfiles(condition, active, node?.origin);
  };
  return new SpringEnvironment([...overrides, ...reader.collect([...profileFiles, ...files], applies)], active);
}

/**
 * An application's properties as Spring Boot sees them: the given ones, then the environment, then the files of the
 * active profiles, then `application.properties` and `application.yml` on the classpath.
 */
export function loadSpringEnvironment(options: SpringEnvironmentOptions = {}): SpringEnvironment {
  return environmentOf(options);
}
