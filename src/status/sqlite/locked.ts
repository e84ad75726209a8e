/** Whether SQLite failed because another connection holds a lock. */
export function isLocked(cause: unknown): boolean {
  return /^SQLITE_BUSY/.test((cause as { code?: string } | undefined)?.code ?? '');
}
