import { invalidOption } from './support/checks.js';
import { processWide } from './support/process-wide.js';

/** Where the library's messages go. `console` and a pino logger both fit. */
export interface Logger {
  debug(message: string): void;
  info(message: string): void;
  warn(message: string): void;
  error(message: string): void;
}

const LEVELS = ['debug', 'info', 'warn', 'error'] as const;

function loggerOf(write: (level: keyof Logger, message: string) => void): Logger {
  return {
    debug: (message) => write('debug', message),
    info: (message) => write('info', message),
    warn: (message) => write('warn', message),
    error: (message) => write('error', message),
  };
}

/** Whether `JCACHE_DEBUG` asks for every message, and for the outcome of each decorated call. */
export function isDebugOn(): boolean {
  return !/^(|0|false|off|no)$/i.test(process.env.JCACHE_DEBUG ?? '');
}

const standardError = loggerOf((level, message) => {
  if (level === 'warn' || level === 'error' || isDebugOn()) console.error(`[jcache] ${level}: ${message}`);
});

const current = processWide('logger', () => ({ logger: standardError }));

/** Writes to whichever logger is set for the process at the time. */
export const processLogger: Logger = loggerOf((level, message) => current.logger[level](message));

export function requireLogger(logger: Logger): Logger {
  if (LEVELS.every((level) => typeof logger?.[level] === 'function')) return logger;
  throw invalidOption('logger', logger, 'an object with debug, info, warn and error methods, such as console');
}

/**
 * Sets the logger for everything that was not given one of its own. The default writes warnings and errors to
 * standard error. Returns a function that puts the previous one back.
 */
export function setLogger(logger: Logger): () => void {
  const previous = current.logger;
  current.logger = requireLogger(logger);
  return () => void (current.logger = previous);
}
