import { execFile } from 'node:child_process';
import { promisify, stripVTControlCharacters } from 'node:util';
import { CacheException, maskPasswords, messageOf, type Logger } from '@jcache/cache-api';

const COPY_GOAL = 'org.apache.maven.plugins:maven-dependency-plugin:3.6.1:copy';
const PROGRESS_MS = 5000;
const LIMIT_MS = 10 * 60_000;

/** Has the `mvn` client put an artifact into a folder, so that the user's mirrors, proxies and credentials apply. */
export async function copyWithMaven(coordinates: string, folder: string, logger: Logger): Promise<void> {
  const run = promisify(execFile)('mvn', ['-B', COPY_GOAL, `-Dartifact=${coordinates}`, '-DoutputDirectory=.'], {
    cwd: folder,
    // There, mvn is a batch file.
    shell: process.platform === 'win32',
    timeout: LIMIT_MS,
    maxBuffer: Infinity,
  });
  let output = '';
  run.child.stdout?.on('data', (text) => (output += text));
  const startedAt = performance.now();
  const progress = setInterval(() => {
    const seconds = Math.round((performance.now() - startedAt) / 1000);
    const files = output.match(/Downloaded from/g)?.length ?? 0;
    logger.warn(`Still fetching ${coordinates}: Maven has downloaded ${files} files in ${seconds} s.`);
  }, PROGRESS_MS);
  try {
    await run;
  } catch (error) {
    // Not passed on as the cause: Maven's output may hold a mirror's password.
    const reason =
      (error as NodeJS.ErrnoException).code === 'ENOENT'
        ? 'there is no mvn on the PATH'
        : (/^\[ERROR\] (.+)/m.exec(stripVTControlCharacters(output))?.[1] ?? messageOf(error).trim());
    throw new CacheException(
      `Cannot fetch ${coordinates}, which a clustered member needs: ${maskPasswords(reason)}. ` +
        'Install Maven and let it reach a repository, or set HAZELCAST_HOME to a Hazelcast distribution.',
      { code: 'JCACHE_JAR_FETCH_FAILED' },
    );
  } finally {
    clearInterval(progress);
  }
}
