/** What every error of the library takes beside its message. */
export interface ErrorDetails {
  /** A stable name for the fault, to match on instead of the message. */
  code?: string;
  cause?: unknown;
}

/** The fields that the library's errors share. */
export abstract class CodedError extends Error {
  /** A stable name for the fault, such as `JCACHE_CLOSED`. */
  readonly code: string;

  protected constructor(name: string, defaultCode: string, message: string, details: ErrorDetails) {
    super(message, 'cause' in details ? { cause: details.cause } : undefined);
    this.code = details.code ?? defaultCode;
    // Given as text because a minifier renames classes.
    Object.defineProperty(this, 'name', { value: name, writable: true, configurable: true });
  }
}

/** A cache operation failed. */
export class CacheException extends CodedError {
  constructor(message: string, details: ErrorDetails = {}) {
    super('CacheException', 'JCACHE_ERROR', message, details);
  }
}

/** A loader failed; `cause` is what it threw. */
export class CacheLoaderException extends CacheException {
  constructor(message: string, details: ErrorDetails = {}) {
    super(message, { code: 'JCACHE_LOADER_FAILED', ...details });
    this.name = 'CacheLoaderException';
  }
}

/** A writer failed; `cause` is what it threw. */
export class CacheWriterException extends CacheException {
  constructor(message: string, details: ErrorDetails = {}) {
    super(message, { code: 'JCACHE_WRITER_FAILED', ...details });
    this.name = 'CacheWriterException';
  }
}

/** A synchronous listener failed. The change that it was told of stands. */
export class CacheEntryListenerException extends CacheException {
  constructor(message: string, details: ErrorDetails = {}) {
    super(message, { code: 'JCACHE_LISTENER_FAILED', ...details });
    this.name = 'CacheEntryListenerException';
  }
}

/** An entry processor failed, and the entry is as it was. */
export class EntryProcessorException extends CacheException {
  constructor(message: string, details: ErrorDetails = {}) {
    super(message, { code: 'JCACHE_PROCESSOR_FAILED', ...details });
    this.name = 'EntryProcessorException';
  }
}

/** A config file, or a setting in the environment, is missing or wrong. */
export class ConfigurationException extends CacheException {
  constructor(message: string, details: ErrorDetails = {}) {
    super(message, { code: 'JCACHE_BAD_CONFIG', ...details });
    this.name = 'ConfigurationException';
  }
}

/** The object cannot do that now, typically because it is closed. */
export class IllegalStateError extends CodedError {
  constructor(message: string, details: ErrorDetails = {}) {
    super('IllegalStateError', 'JCACHE_ILLEGAL_STATE', message, details);
  }
}

/** An argument or option is not valid. */
export class IllegalArgumentError extends CodedError {
  constructor(message: string, details: ErrorDetails = {}) {
    super('IllegalArgumentError', 'JCACHE_ILLEGAL_ARGUMENT', message, details);
  }
}

/** The engine cannot honour a feature. */
export class UnsupportedOperationError extends CodedError {
  constructor(message: string, details: ErrorDetails = {}) {
    super('UnsupportedOperationError', 'JCACHE_UNSUPPORTED', message, details);
  }
}

/** A `TypeError` with a stable code, for where Java throws `NullPointerException` or `ClassCastException`. */
export function typeError(code: string, message: string): TypeError & { code: string } {
  return Object.assign(new TypeError(message), { code });
}

/** The `code` of anything that was thrown. */
export function codeOf(thrown: unknown): string | undefined {
  return (thrown as { code?: string } | null | undefined)?.code;
}

/** The message of anything that was thrown. */
export function messageOf(thrown: unknown): string {
  if (thrown instanceof Error) return thrown.message || thrown.name;
  try {
    return String(thrown);
  } catch {
    return Object.prototype.toString.call(thrown);
  }
}
