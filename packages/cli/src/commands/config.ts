import { ignore, type Logger } from '@jcache/cache-api';
import { Command } from 'commander';
import { describeConfig } from '../report/describe.js';
import { secretMask } from '../report/masking.js';
import { printable, toRecord, toTable } from '../report/output.js';

interface ConfigCommandOptions {
  cache?: string[];
  var?: string[];
  json?: boolean;
}

const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];

/** What `jcache config` prints for a file. */
export async function explainConfig(
  file: string,
  options: ConfigCommandOptions,
): Promise<{ out: string; err: string }> {
  const properties = Object.fromEntries((options.var ?? []).map((pair) => pair.split(/=([^]*)/, 2)));
  const warnings: string[] = [];
  const logger: Logger = { debug: ignore, info: ignore, warn: (message) => warnings.push(message), error: ignore };
  const { location, own, effective, secrets } = await describeConfig(file, options.cache ?? [], properties, logger);
  const mask = secretMask(secrets, properties);
  const warningLines = warnings.map((warning) => `warning: ${printable(mask(warning))}\n`).join('');
  if (!options.json) return { out: toTable(effective, mask) + (warningLines && `\n${warningLines}`), err: '' };
  const name = /^https?:/i.test(file) ? location : file;
  return { out: `${JSON.stringify({ file: name, ...toRecord(own, mask) })}\n`, err: warningLines };
}

export function configCommand(): Command {
  return new Command('config')
    .description("Show each cache's effective settings, where they come from, and the warnings. It starts nothing.")
    .argument('<file>', 'a path, or a classpath:, file:, http: or https: location')
    .option('--cache <name>', 'also show what applies to this name (repeatable)', collect)
    .option('--var <name=value>', 'give ${name} a value, or set a Spring property (repeatable)', collect)
    .option('--json', 'print one JSON record; warnings go to standard error')
    .action(async (file: string, options: ConfigCommandOptions, command: Command) => {
      // Commander's own check would repeat the argument, which may be a password.
      if (options.var?.some((pair) => pair.indexOf('=') < 1)) command.error('error: --var needs the form NAME=VALUE');
      const { out, err } = await explainConfig(file, options);
      process.stdout.write(out);
      process.stderr.write(err);
    });
}
