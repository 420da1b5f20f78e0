// All of transactions that is loaded before their first use.
import { checkOptions, checkPositiveDuration, invalidOption, toMillis } from '@jcache/cache-api';
import type { GridContext } from '../grid-context.js';
import { lazy } from '../lazy.js';
import type { Transaction } from './transaction.js';
import type { TransactionalMap, TransactionalTask, TransactionContext, TransactionOptions } from './types.js';

const DEFAULT_TIMEOUT_MS = 120_000;

// prettier-ignore
const MAP_METHODS = [
  'get', 'getForUpdate', 'containsKey', 'size', 'isEmpty', 'keySet', 'values', 'entrySet',
  'put', 'set', 'putIfAbsent', 'replace', 'replaceIfSame', 'remove', 'delete',
] as const;

function transactionOf(
  grid: GridContext,
  options: TransactionOptions = {},
): Pick<Transaction, 'begin' | 'call' | 'commit' | 'rollback' | 'run'> {
  checkOptions(options, { timeout: checkPositiveDuration }, 'A transaction');
  const timeout = toMillis(options.timeout ?? DEFAULT_TIMEOUT_MS, 'timeout');
  return lazy(
    ['begin', 'call', 'commit', 'rollback', 'run'],
    async () => new (await import('./transaction.js')).Transaction(grid, timeout),
  );
}

function mapOf<K, V>(transaction: Pick<Transaction, 'call'>, name: string): TransactionalMap<K, V> {
  if (typeof name !== 'string' || name === '')
    throw invalidOption("The map's name", name, 'a string that is not empty');
  const methods = MAP_METHODS.map((method) => [method, (...args: unknown[]) => transaction.call(name, method, args)]);
  return { ...Object.fromEntries(methods), getName: () => name } as TransactionalMap<K, V>;
}

export function newTransactionContext(grid: GridContext, options?: TransactionOptions): TransactionContext {
  const transaction = transactionOf(grid, options);
  return {
    getMap: (name) => mapOf(transaction, name),
    beginTransaction: () => transaction.begin(),
    commitTransaction: () => transaction.commit(),
    rollbackTransaction: () => transaction.rollback(),
    [Symbol.asyncDispose]: () => transaction.rollback(),
  };
}

export async function executeTransaction<T>(
  grid: GridContext,
  task: TransactionalTask<T>,
  options?: TransactionOptions,
): Promise<T> {
  if (typeof task !== 'function') throw invalidOption("A transaction's task", task, 'a function');
  const transaction = transactionOf(grid, options);
  return transaction.run(() => task({ getMap: (name) => mapOf(transaction, name) }));
}
