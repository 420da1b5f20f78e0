/* eslint-disable @typescript-eslint/ban-ts-comment, @typescript-eslint/no-empty-object-type */
// Users' projects may lack Node's types. Only a doc comment reaches the declaration file, and only an interface
// keeps its name in the declarations that the compiler infers.

/** @ts-ignore */
type ConnectionOptions = import('node:tls').ConnectionOptions;

/** Node's TLS options, such as `ca`, `cert` and `key`. */
export interface TlsOptions extends ConnectionOptions {}
