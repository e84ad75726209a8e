import { fdatasync, openSync, statSync, writeSync } from 'node:fs';

/** By device and inode. None is ever closed, since that would drop every lock that this process holds on the file. */
const descriptors = new Map<string, number>();

/** Gives the function that waits until what was written to a database file is on the disk, or else ends the process. */
export function syncOf(path: string): () => Promise<void> {
  const { dev, ino } = statSync(path, { bigint: true });
  const key = `${dev}:${ino}`;
  const descriptor = descriptors.get(key) ?? openSync(path, 'r+');
  descriptors.set(key, descriptor);
  return () => new Promise((resolve) => fdatasync(descriptor, (fault) => (fault ? halt(fault.code) : resolve())));
}

/**
 * After a failed sync the system may have dropped the pages, which SQLite counts as copied. They are still in the log,
 * and the next start copies all of it again. Going on, or closing cleanly, would discard the log.
 */
function halt(code: string | undefined): void {
  const msg = 'The disk failed to store the database, so the gateway stops. Check the disk, and start it again.';
  try {
    writeSync(2, `${JSON.stringify({ level: 60, time: new Date().toISOString(), fault: { code }, msg })}\n`);
  } finally {
    process.kill(process.pid, 'SIGKILL');
  }
}
