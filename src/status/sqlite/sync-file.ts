import { fdatasync, openSync, statSync } from 'node:fs';
import { promisify } from 'node:util';

/** By device and inode. None is ever closed, since that would drop every lock that this process holds on the file. */
const descriptors = new Map<string, number>();

/** Waits until what was written to a database file is on the disk. */
export function syncDatabaseFile(path: string): Promise<void> {
  const { dev, ino } = statSync(path, { bigint: true });
  const key = `${dev}:${ino}`;
  const descriptor = descriptors.get(key) ?? openSync(path, 'r+');
  descriptors.set(key, descriptor);
  return promisify(fdatasync)(descriptor);
}
