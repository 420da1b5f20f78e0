import { mkdir, rm, stat, utimes } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';

const RENEW_MS = 1000;
const ABANDONED_AFTER_MS = 15_000;
const POLL_MS = 100;

/**
 * Runs an action while other processes that name the same folder wait. The lock of a process that died is taken
 * over, and two may do that at once, so the action must be harmless when it overlaps.
 */
export async function withFolderLock(lock: string, action: () => Promise<void>): Promise<void> {
  while (!(await tryCreate(lock))) {
    const renewedAt = (await stat(lock).catch(() => undefined))?.mtimeMs ?? Date.now();
    if (Math.abs(Date.now() - renewedAt) > ABANDONED_AFTER_MS) await rm(lock, { recursive: true, force: true });
    else await sleep(POLL_MS);
  }
  const renewal = setInterval(() => void utimes(lock, new Date(), new Date()).catch(() => {}), RENEW_MS);
  try {
    await action();
  } finally {
    clearInterval(renewal);
    await rm(lock, { recursive: true, force: true });
  }
}

async function tryCreate(folder: string): Promise<boolean> {
  try {
    await mkdir(folder);
    return true;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EEXIST') return false;
    throw error;
  }
}
