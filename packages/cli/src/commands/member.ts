import { ConfigurationException, ignore, isDebugOn, type Logger } from '@jcache/cache-api';
import { joinsCluster } from '@jcache/provider/config/join';
import { loadConfig } from '@jcache/provider/config/load';
import { Config } from '@jcache/provider/config/model/config';
import { Command, InvalidArgumentError } from 'commander';

const LOOPBACK = '127.0.0.1';

interface MemberCommandOptions {
  port?: number;
  clusterName?: string;
  verbose?: boolean;
}

function parsePort(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= 65_535) return Number(text);
  throw new InvalidArgumentError('It must be a number from 0 to 65535.');
}

async function readConfig(file: string, logger: Logger): Promise<Config> {
  const loaded = await loadConfig(file, { logger });
  if (loaded.kind === 'member') return loaded.config;
  throw new ConfigurationException(
    `${loaded.location} is in the ${loaded.format} format. Give a Hazelcast member's config, or none.`,
  );
}

function keepOnLoopback(config: Config): void {
  config.network.join.setTcpIp({ enabled: true, members: [LOOPBACK] });
  config.network.setInterfaces({ enabled: true, interfaces: [LOOPBACK] }).setPublicAddress(undefined);
  config.setProperty('hazelcast.socket.bind.any', false);
}

async function runMember(
  file: string | undefined,
  { port, clusterName, verbose }: MemberCommandOptions,
): Promise<void> {
  const logger: Logger = {
    debug: isDebugOn() ? console.log : ignore,
    info: verbose || isDebugOn() ? console.log : ignore,
    warn: console.error,
    error: console.error,
  };
  const config = file === undefined ? new Config() : await readConfig(file, logger);
  config.network.port = port ?? config.network.port;
  config.clusterName = clusterName ?? config.clusterName;
  if (!joinsCluster(config)) keepOnLoopback(config);

  const { Supervisor } = await import('@jcache/provider/instance/clustered/supervisor');
  const member = await Supervisor.start(config, { logger, holdsProcess: true });
  // Ctrl-C under npm arrives more than once.
  const stopAsked = new Promise((resolve) => process.on('SIGINT', resolve).on('SIGTERM', resolve));
  const { address } = member.addresses;
  console.log(`A member of cluster '${config.clusterName}' runs at ${address}. Ctrl-C stops it. Clients can use:`);
  console.log(`  JCACHE_URL=hazelcast://${address}/${encodeURIComponent(config.clusterName)}`);
  await stopAsked;
  console.log('Leaving the cluster…');
  await member.stop();
}

export function memberCommand(): Command {
  return new Command('member')
    .description(
      'Run a real Hazelcast member in the foreground. It stays on loopback unless the config enables a join.',
    )
    .argument('[config]', "a member's config: a path, or a classpath:, file:, http: or https: location")
    .option('--port <number>', "the first port to try (default: the config's, or 5701)", parsePort)
    .option('--cluster-name <name>', "the cluster to found or join (default: the config's, or dev)")
    .option('--verbose', "show Hazelcast's whole log")
    .action(runMember);
}
