import { openPrivately } from './connection.ts';

/** Takes a lock that the system drops when the process ends, however it ends. Gives undefined when another holds it. */
export function tryLock(path: string): { release(): void } | undefined {
  const connection = openPrivately(path);
  try {
    connection.exec('pragma journal_mode = off; begin exclusive');
  } catch (cause) {
    connection.close();
    if ((cause as { code?: string }).code === 'SQLITE_BUSY') return undefined;
    throw cause;
  }
  return {
    release() {
      connection.exec('commit');
      connection.close();
    },
  };
}
