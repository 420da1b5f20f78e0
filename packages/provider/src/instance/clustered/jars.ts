import { createHash } from 'node:crypto';
import { mkdir, mkdtemp, readFile, readdir, rename, rm } from 'node:fs/promises';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { CacheException, ConfigurationException, type Logger } from '@jcache/cache-api';
import { withFolderLock } from './folder-lock.js';
import { copyWithMaven } from './maven.js';

/** A jar, by its Maven coordinates and the checksum that it must have. */
interface Artifact {
  readonly group: string;
  readonly name: string;
  readonly version: string;
  readonly sha256: string;
}

export const HAZELCAST_JAR: Artifact = {
  group: 'com.hazelcast',
  name: 'hazelcast',
  version: '5.7.0',
  sha256: '241ec66cea8491787f68c3336f069ac463877af50bdb7676cd9d538f1940dc33',
};

export const CACHE_API_JAR: Artifact = {
  group: 'javax.cache',
  name: 'cache-api',
  version: '1.1.1',
  sha256: '9f34e007edfa82a7b2a2e1b969477dcf5099ce7f4f926fb54ce7e27c4a0cd54b',
};

/** The jars that a member runs on: those of `HAZELCAST_HOME`, else the pinned ones, fetched on first use. */
export async function resolveMemberJars(logger: Logger): Promise<string[]> {
  const home = process.env.HAZELCAST_HOME?.trim();
  if (home) return jarsOfDistribution(resolve(home));
  return [await resolveArtifact(HAZELCAST_JAR, logger), await resolveArtifact(CACHE_API_JAR, logger)];
}

async function jarsOfDistribution(home: string): Promise<string[]> {
  const folders = [join(home, 'lib'), home];
  for (const folder of folders) {
    const names = (await readdir(folder).catch(() => [])).filter((name) => name.endsWith('.jar')).sort();
    if (!names.some((name) => /^hazelcast(-enterprise)?(-\d.*)?\.jar$/.test(name))) continue;
    if (names.some((name) => name.startsWith('cache-api'))) return names.map((name) => join(folder, name));
    throw new ConfigurationException(
      `HAZELCAST_HOME has no JCache jar, without which a member holds no caches. ` +
        `Put ${fileNameOf(CACHE_API_JAR)} (${coordinatesOf(CACHE_API_JAR)}) into ${folder}.`,
      { code: 'JCACHE_BAD_HAZELCAST_HOME' },
    );
  }
  throw new ConfigurationException(
    `HAZELCAST_HOME is set, but there is no hazelcast-<version>.jar in ${folders.join(' or ')}. ` +
      'Point it at a Hazelcast distribution, or unset it to have the jars fetched through Maven.',
    { code: 'JCACHE_BAD_HAZELCAST_HOME' },
  );
}

/** The path of a verified copy of a jar in the cache folder. Several processes may ask at once. */
export async function resolveArtifact(artifact: Artifact, logger: Logger): Promise<string> {
  const folder = jarFolder();
  const path = join(folder, fileNameOf(artifact));
  const isThere = async (): Promise<boolean> => (await checksumOf(path)) === artifact.sha256;
  if (await isThere()) return path;

  // A warning, since the default logger shows nothing less, and start-up is about to stall.
  logger.warn(`Fetching ${coordinatesOf(artifact)} through Maven into ${folder}. This happens once.`);
  try {
    await mkdir(folder, { recursive: true });
    // Maven's local repository is not safe for concurrent downloads.
    await withFolderLock(join(folder, 'fetch.lock'), async () => {
      if (!(await isThere())) await fetchInto(folder, artifact, logger);
    });
  } catch (cause) {
    if (cause instanceof CacheException) throw cause;
    throw new CacheException(
      `Cannot keep Hazelcast's jars in ${folder}. Set JCACHE_JAR_DIR to a writable folder, or set HAZELCAST_HOME.`,
      { code: 'JCACHE_JAR_FETCH_FAILED', cause },
    );
  }
  return path;
}

async function fetchInto(folder: string, artifact: Artifact, logger: Logger): Promise<void> {
  const scratch = await mkdtemp(join(folder, 'fetch-'));
  try {
    await copyWithMaven(coordinatesOf(artifact), scratch, logger);
    const fetched = join(scratch, fileNameOf(artifact));
    const checksum = await checksumOf(fetched);
    if (checksum !== artifact.sha256) {
      throw new CacheException(
        `Maven's copy of ${coordinatesOf(artifact)} has the SHA-256 ${checksum ?? 'of no file'}, not ` +
          `${artifact.sha256}, and was discarded. Delete it from Maven's local repository and check your mirror.`,
        { code: 'JCACHE_BAD_JAR_CHECKSUM' },
      );
    }
    await rename(fetched, join(folder, fileNameOf(artifact)));
  } finally {
    await rm(scratch, { recursive: true, force: true });
  }
}

function jarFolder(): string {
  const { JCACHE_JAR_DIR, XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  return resolve(JCACHE_JAR_DIR || join(XDG_CACHE_HOME || LOCALAPPDATA || join(homedir(), '.cache'), 'jcache'));
}

async function checksumOf(path: string): Promise<string | undefined> {
  const content = await readFile(path).catch(() => undefined);
  return content && createHash('sha256').update(content).digest('hex');
}

const coordinatesOf = ({ group, name, version }: Artifact): string => `${group}:${name}:${version}`;
const fileNameOf = ({ name, version }: Artifact): string => `${name}-${version}.jar`;
