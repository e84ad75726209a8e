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
  #storedBytes = 0;

  constructor(path: string, pragmas: string) {
    this.#native = openPrivately(path);
    this.#native.exec(pragmas);
  }

  get inTransaction(): boolean {
    return this.#native.inTransaction;
  }

  /** The size of the BLOBs that the transaction has written. */
  get storedBytes(): number {
    return this.#storedBytes;
  }

  run<Row>({ sql, parameters }: CompiledQuery): QueryResult<Row> {
    const { statement, givesRows } = this.#prepare(sql);
    if (givesRows) return { rows: statement.all(parameters) as Row[] };
    const { changes } = statement.run(parameters);
    if (changes > 0) for (const value of parameters) if (value instanceof Uint8Array) this.#storedBytes += value.length;
    return { rows: [], numAffectedRows: BigInt(changes) };
  }

  /**
   * A plain `begin` takes the write lock late, and then fails at once if another process wrote first. And it is not
   * prepared: libsql leaves a statement that met a lock in progress, which would fail the commits that follow.
   */
  begin(): void {
    this.#native.exec('begin immediate');
    this.#storedBytes = 0;
  }

  /** Runs statements on one of libsql's threads. Its two classes wrap the same handle, so the method can be borrowed. */
  runAside(statements: string): Promise<void> {
    return AsyncSqlite.prototype.exec.call(this.#native, statements);
  }

  rollBack(): void {
    if (this.inTransaction) this.#native.exec('rollback');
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
