export const MEBIBYTE = 2 ** 20;

/** The most bytes that this process's heap may take. */
export function heapLimit(): number {
  // node:v8 pulls in the stream modules, which an import of the library should not pay for.
  const v8 = process.getBuiltinModule('node:v8');
  return v8.getHeapStatistics().heap_size_limit;
}

export function shareOfHeap(percent: number): number {
  return Math.max(1, Math.floor((heapLimit() * percent) / 100));
}
