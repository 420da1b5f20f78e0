#!/usr/bin/env node
import { CodedError } from '@jcache/cache-api';
import { Command } from 'commander';
import { configCommand } from './commands/config.js';
import { memberCommand } from './commands/member.js';
import { packageVersion } from './version.js';

const program = new Command('jcache').description('JSR-107 and Spring-style caching for TypeScript');
program.version(packageVersion()).enablePositionalOptions();
program.addCommand(configCommand());
program.addCommand(memberCommand());

// A reader such as `head` may leave before the output ends.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

program.parseAsync().catch((error: unknown) => {
  console.error(error instanceof CodedError ? `error: ${error.message} (${error.code})` : error);
  process.exitCode = 1;
});
