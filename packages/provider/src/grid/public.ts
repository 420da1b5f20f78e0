// The public names of the data grid.
export type { ExecutorMember, IExecutorService, Task, TaskContext, TaskOutcome } from './executor/api.js';
export type { FlakeIdGenerator } from './ids/api.js';
export { FileMapStore } from './map/file-map-store.js';
export type {
  EntryEvent,
  EntryEventType,
  EntryListener,
  EventJournalEvent,
  EventJournalPage,
  IMap,
  LocalMapStats,
  LockHandle,
  LockOptions,
  MapLoader,
  MapOptions,
  MapStore,
} from './map/types.js';
export type { WaitOptions } from './messaging/wait-options.js';
export type { MultiMap, MultiMapEvent, MultiMapListener } from './multimap/api.js';
export {
  Predicates,
  SqlPredicate,
  type IndexOptions,
  type Predicate,
  type PredicateValue,
} from './query/predicates.js';
export type { IQueue, ItemEvent, ItemListener } from './queue/api.js';
export type { ITopic, Message, MessageListener } from './topic/api.js';
export type {
  TransactionalMap,
  TransactionalTask,
  TransactionalTaskContext,
  TransactionContext,
  TransactionOptions,
} from './transactions/types.js';
