import type { Connection } from './connection.ts';
import { syncOf } from './sync-file.ts';

/** At this size, a commit copies what remains of the log into the database, so that the log can start again. */
const LOG_PAGES = 4000;
/** Only a gateway that is busy with documents stores this much at once. */
const HEAVY_BYTES = 512 * 1024;

/**
 * Copying a log full of documents stops all writing for a tenth of a second. So after a heavy commit, another
 * connection copies the log so far while later commits go on, and little remains when the log is full.
 *
 * SQLite before 3.51.3 can lose a commit that starts the log again just as a checkpoint begins
 * (sqlite.org/wal.html#walresetbug). The log starts again only once it is wholly copied. So a copy begins only after
 * a commit that added to the log, nothing else copies meanwhile, and a guest process leaves the log alone.
 */
export class Checkpoints {
  readonly #path: string;
  readonly #connect: () => Connection;
  readonly #isGuest: boolean;
  #connection: Connection | undefined;
  #copying: Promise<void> | undefined;
  #wasHandedOff = false;

  constructor(path: string, connect: () => Connection, isGuest: boolean) {
    this.#path = path;
    this.#connect = connect;
    this.#isGuest = isGuest;
  }

  /** Commits the writer's transaction. */
  async commit(writer: Connection): Promise<void> {
    if (this.#copying || this.#isGuest) return writer.runAside('pragma wal_autocheckpoint = 0; commit');
    // Copying beside the commits never catches up with them, so every other turn is the writer's own.
    this.#wasHandedOff = !this.#wasHandedOff && writer.storedBytes >= HEAVY_BYTES;
    if (!this.#wasHandedOff) return writer.runAside(`pragma wal_autocheckpoint = ${LOG_PAGES}; commit`);
    await writer.runAside('pragma wal_autocheckpoint = 0; commit');
    this.#copying = this.#copy().finally(() => {
      this.#copying = undefined;
    });
  }

  /** A write outside a transaction waits for this, since it may copy the log. */
  async settle(): Promise<void> {
    await this.#copying;
  }

  async close(): Promise<void> {
    await this.settle();
    this.#connection?.close();
  }

  async #copy(): Promise<void> {
    try {
      const sync = syncOf(this.#path);
      this.#connection ??= this.#connect();
      await this.#connection.runAside('pragma wal_checkpoint(passive)');
      // SQLite syncs only after the last part of the log, and would then wait for all the parts.
      await sync();
    } catch {
      // A copy that fails counts nothing as copied, so the next one makes it good.
    }
  }
}
