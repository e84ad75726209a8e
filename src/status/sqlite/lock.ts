import { openPrivately } from './connection.ts';
import { isLocked } from './locked.ts';

/** Takes a lock that the system drops when the process ends, however it ends. Gives undefined when another holds it. */
export function tryLock(path: string): { release(): void } | undefined {
  const connection = openPrivately(path);
  try {
    connection.exec('pragma journal_mode = off; begin exclusive');
  } catch (cause) {
    connection.close();
    if (isLocked(cause)) return undefined;
    throw cause;
  }
  return {
    release() {
      connection.exec('commit');
      connection.close();
    },
  };
}
