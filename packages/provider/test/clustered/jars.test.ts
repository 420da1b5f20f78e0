import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, readdirSync, utimesSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { expect } from 'chai';
import { failureOf } from '../../../../test/support/async.js';
import { recordingLogger } from '../../../../test/support/recording-logger.js';
import { resolveArtifact, resolveMemberJars } from '../../src/instance/clustered/jars.js';
import { findJava } from '../../src/instance/clustered/java.js';
import { cleanUps, runProgram, setEnv, tempFolder } from './support.js';

describe('what a clustered member runs on', () => {
  const later = cleanUps();
  const sha256 = createHash('sha256').update('right').digest('hex');
  const artifact = { group: 'g', name: 'a', version: '1', sha256 };
  let tools, jars, logger;

  const install = (tool, script) => writeFileSync(join(tools, tool), `#!/bin/sh\n${script}\n`, { mode: 0o755 });
  const installMaven = (content) => install('mvn', `echo "$*" >> '${tools}/calls'; printf ${content} > a-1.jar`);
  const mavenCalls = () => readFileSync(join(tools, 'calls'), 'utf8').trim().split('\n');

  beforeEach(() => {
    [tools, jars, logger] = [tempFolder(later), tempFolder(later), recordingLogger()];
    setEnv(later, { PATH: tools, JCACHE_JAR_DIR: jars, JAVA_HOME: undefined });
  });

  describe('jars through Maven', () => {
    it('are fetched once, with a notice', async () => {
      installMaven('right');
      expect(await resolveArtifact(artifact, logger)).to.equal(join(jars, 'a-1.jar'));
      await resolveArtifact(artifact, logger);
      expect(mavenCalls()).to.have.length(1);
      expect(mavenCalls()[0]).to.include('-Dartifact=g:a:1');
      expect(logger.lines.warn).to.have.length(1);
      expect(readdirSync(jars)).to.eql(['a-1.jar']);
    });

    it('are fetched once for several processes that start together', async () => {
      install('mvn', `echo call >> '${tools}/calls'; printf ri > a-1.jar; sleep 1; printf ght >> a-1.jar`);
      const script = `
        const { resolveArtifact } = await import('@jcache/provider/instance/clustered/jars');
        await resolveArtifact(${JSON.stringify(artifact)}, console);`;
      const env = { PATH: [tools, '/bin', '/usr/bin'].join(delimiter) };
      const programs = [1, 2, 3].map(() => runProgram(later, ['--input-type=module', '-e', script], { env }));
      expect(await Promise.all(programs.map((program) => program.ended))).to.eql([0, 0, 0]);
      expect(mavenCalls()).to.have.length(1);
    });

    it('are discarded when the checksum is wrong', async () => {
      installMaven('wrong');
      expect((await failureOf(resolveArtifact(artifact, logger))).code).to.equal('JCACHE_BAD_JAR_CHECKSUM');
      expect(readdirSync(jars)).to.eql([]);
    });

    it('replace a damaged copy, past the lock of a process that died', async () => {
      installMaven('right');
      writeFileSync(join(jars, 'a-1.jar'), 'rig');
      mkdirSync(join(jars, 'fetch.lock'));
      utimesSync(join(jars, 'fetch.lock'), 0, 0);
      expect(readFileSync(await resolveArtifact(artifact, logger), 'utf8')).to.equal('right');
      expect(existsSync(join(jars, 'fetch.lock'))).to.equal(false);
    });

    it('name the ways out when there is no Maven', async () => {
      const error = await failureOf(resolveArtifact(artifact, logger));
      expect(error.code).to.equal('JCACHE_JAR_FETCH_FAILED');
      expect(error.message).to.match(/no mvn.*Install Maven.*HAZELCAST_HOME/);
    });

    it("quote Maven's failure without its password", async () => {
      install('mvn', 'echo "[ERROR] Could not transfer from https://me:hunter2@mirror.invalid/"; exit 1');
      const error = await failureOf(resolveArtifact(artifact, logger));
      expect(error.message).to.include('Could not transfer').and.not.include('hunter2');
    });

    it('name the variable when the folder cannot be made', async () => {
      install('file', '');
      setEnv(later, { JCACHE_JAR_DIR: join(tools, 'file', 'jars') });
      expect((await failureOf(resolveArtifact(artifact, logger))).message).to.include('JCACHE_JAR_DIR');
    });
  });

  describe('HAZELCAST_HOME', () => {
    const distribution = (...names) => {
      mkdirSync(join(jars, 'lib'));
      setEnv(later, { HAZELCAST_HOME: jars });
      return names.map((name) => (writeFileSync(join(jars, 'lib', name), ''), join(jars, 'lib', name)));
    };

    it('gives every jar of its lib folder, without Maven', async () => {
      const paths = distribution('cache-api-1.1.1.jar', 'hazelcast-5.5.0.jar', 'mine.jar', 'notes.txt');
      expect(await resolveMemberJars(logger)).to.eql(paths.slice(0, 3));
    });

    for (const [jar, missing] of [
      ['hazelcast-5.7.0.jar', 'cache-api-1.1.1.jar'],
      ['hazelcast-sql-5.7.0.jar', 'hazelcast-<version>.jar'],
    ]) {
      it(`is refused without ${missing}`, async () => {
        distribution(jar);
        const error = await failureOf(resolveMemberJars(logger));
        expect(error.code).to.equal('JCACHE_BAD_HAZELCAST_HOME');
        expect(error.message).to.include(missing);
      });
    }
  });

  describe('Java', () => {
    it('names the three ways out when it is missing', async () => {
      const error = await failureOf(findJava());
      expect(error.code).to.equal('JCACHE_MISSING_JAVA');
      expect(error.message).to.match(/Install Java.*client mode.*JCACHE_CLUSTER=off/);
    });

    it('is refused when it is too old', async () => {
      install('java', `echo 'openjdk version "1.8.0_402"' >&2`);
      expect((await failureOf(findJava())).message).to.include('is Java 8');
    });

    it("is JAVA_HOME's before the PATH's", async () => {
      install('java', `echo 'openjdk version "21" 2023-09-19' >&2`);
      expect(await findJava()).to.equal('java');
      setEnv(later, { JAVA_HOME: jars });
      expect((await failureOf(findJava())).message).to.include('JAVA_HOME');
    });
  });
});
