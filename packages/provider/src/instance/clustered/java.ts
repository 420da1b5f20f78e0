import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { CacheException } from '@jcache/cache-api';

const LEAST_VERSION = 17;

/** The command of a Java that can run a member: that of `JAVA_HOME`, else the one on the `PATH`. */
export async function findJava(): Promise<string> {
  const home = process.env.JAVA_HOME?.trim();
  const java = home ? join(home, 'bin', 'java') : 'java';
  const { stderr } = await promisify(execFile)(java, ['-version']).catch((cause: unknown) => {
    throw noJava(home ? `JAVA_HOME has none that runs (${java})` : 'there is none that runs on the PATH', cause);
  });
  const version = Number(/version "(?:1\.)?(\d+)/.exec(stderr)?.[1]);
  if (version < LEAST_VERSION) throw noJava(`${java} is Java ${version}`);
  return java;
}

function noJava(problem: string, cause?: unknown): CacheException {
  return new CacheException(
    `A clustered Hazelcast member needs Java ${LEAST_VERSION} or later, but ${problem}. Install Java; or use client ` +
      'mode, with JCACHE_URL=hazelcast://host:port/cluster-name; or set JCACHE_CLUSTER=off to cache in this process ' +
      'alone, sharing nothing.',
    { code: 'JCACHE_MISSING_JAVA', cause },
  );
}
