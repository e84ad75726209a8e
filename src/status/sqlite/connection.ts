import { closeSync, existsSync, openSync } from 'node:fs';
import type { CompiledQuery, QueryResult } from 'kysely';
import Sqlite from 'libsql';
import AsyncSqlite from 'libsql/promise';

const CACHED_STATEMENTS = 200;

export function openPrivately(path: string): Sqlite.Database {
  // SQLite gives its log files the mode of the database. An existing file is left alone, since closing
  // any descriptor of a file drops this process's locks on it.
  if (!existsSync(path)) closeSync(openSync(path, 'a', 0o600));
  return new Sqlite(path);
}

interface Prepared {
  statement: Sqlite.Statement;
  givesRows: boolean;
}

/** One connection, which keeps its statements, since preparing one takes longer than running it. */
export class Connection {
  readonly #native: Sqlite.Database;
  readonly #statements = new Map<string, Prepared>();
  #hasBegun = false;

  constructor(path: string, pragmas: string) {
    this.#native = openPrivately(path);
    this.#native.exec(pragmas);
  }

  run<Row>({ sql, parameters }: CompiledQuery): QueryResult<Row> {
    // Some failures, such as a full disk, end a transaction. What follows must not then be stored by itself.
    if (this.#hasBegun && !this.#native.inTransaction)
      throw new Error('The transaction was ended by an earlier failure');
    const { statement, givesRows } = this.#prepare(sql);
    if (givesRows) return { rows: statement.all(parameters) as Row[] };
    return { rows: [], numAffectedRows: BigInt(statement.run(parameters).changes) };
  }

  /**
   * A plain `begin` takes the write lock late, and then fails at once if another process wrote first. And it is not
   * prepared: libsql leaves a statement that met a lock in progress, which would fail the commits that follow.
   */
  begin(): void {
    this.#native.exec('begin immediate');
    this.#hasBegun = true;
  }

  /**
   * Writing the log, syncing it and checkpointing are most of a transaction's time, so they go to one of libsql's
   * threads. Its two classes wrap the same handle, and only the asynchronous one's `exec` is wanted here.
   */
  commit(): Promise<void> {
    this.#hasBegun = false;
    return AsyncSqlite.prototype.exec.call(this.#native, 'commit');
  }

  rollBack(): void {
    this.#hasBegun = false;
    if (this.#native.inTransaction) this.#native.exec('rollback');
  }

  close(): void {
    this.#statements.clear();
    this.#native.close();
  }

  #prepare(text: string): Prepared {
    let prepared = this.#statements.get(text);
    if (!prepared) {
      if (this.#statements.size >= CACHED_STATEMENTS) this.#statements.clear();
      const statement = this.#native.prepare(text);
      prepared = { statement, givesRows: statement.reader };
      this.#statements.set(text, prepared);
    }
    return prepared;
  }
}
