import {
  type CompiledQuery,
  type DatabaseConnection,
  type Dialect,
  type Driver,
  type QueryResult,
  SqliteAdapter,
  SqliteIntrospector,
  SqliteQueryCompiler,
} from 'kysely';
import type { Checkpoints } from './checkpoints.ts';
import type { Connection } from './connection.ts';
import { isLocked } from './locked.ts';

const READS = /^\s*(select|with)\b/i;

/** A database's connections. Reads outside a transaction have their own, so they never wait for a commit. */
class Connections {
  readonly writer: Connection;
  readonly checkpoints: Checkpoints;
  readonly #openReader: () => Connection;
  #reader: Connection | undefined;
  #lastTurn: Promise<void> = Promise.resolve();

  constructor(writer: Connection, openReader: () => Connection, checkpoints: Checkpoints) {
    this.writer = writer;
    this.checkpoints = checkpoints;
    this.#openReader = openReader;
  }

  read<Row>(query: CompiledQuery): QueryResult<Row> {
    this.#reader ??= this.#openReader();
    try {
      return this.#reader.run(query);
    } catch (cause) {
      // libsql leaves a statement that met a lock in progress, and later reads would then see no later commits.
      if (isLocked(cause)) this.#closeReader();
      throw cause;
    }
  }

  /** Waits until the writer is free, and gives the function that frees it again. */
  takeTurn(): Promise<() => void> {
    const before = this.#lastTurn;
    return new Promise((begin) => {
      this.#lastTurn = before.then(() => new Promise((end) => begin(() => end())));
    });
  }

  async close(): Promise<void> {
    const endTurn = await this.takeTurn();
    await this.checkpoints.close();
    this.#closeReader();
    this.writer.close();
    endTurn();
  }

  #closeReader(): void {
    this.#reader?.close();
    this.#reader = undefined;
  }
}

/** What Kysely holds for one query or one transaction. From its first write until its release, it has the writer. */
class Session implements DatabaseConnection {
  readonly #connections: Connections;
  #endTurn: (() => void) | undefined;
  #hasBegun = false;

  constructor(connections: Connections) {
    this.#connections = connections;
  }

  async begin(): Promise<void> {
    this.#endTurn ??= await this.#connections.takeTurn();
    this.#connections.writer.begin();
    this.#hasBegun = true;
  }

  async executeQuery<Row>(query: CompiledQuery): Promise<QueryResult<Row>> {
    const { writer, checkpoints } = this.#connections;
    if (this.#hasBegun) {
      // Some failures, such as a full disk, end a transaction. What follows must not then be stored by itself.
      if (!writer.inTransaction) throw new Error('The transaction was ended by an earlier failure');
      return writer.run(query);
    }
    if (READS.test(query.sql)) return this.#connections.read(query);
    this.#endTurn ??= await this.#connections.takeTurn();
    await checkpoints.settle();
    return writer.run(query);
  }

  async *streamQuery<Row>(query: CompiledQuery): AsyncIterableIterator<QueryResult<Row>> {
    yield await this.executeQuery(query);
  }

  release(): void {
    this.#endTurn?.();
  }
}

/** Commits run off the main thread, since writing the log and syncing it are most of a transaction's time. */
export function sqliteDialect(writer: Connection, openReader: () => Connection, checkpoints: Checkpoints): Dialect {
  const connections = new Connections(writer, openReader, checkpoints);
  const driver: Driver = {
    async init() {},
    acquireConnection: async () => new Session(connections),
    beginTransaction: (session: Session) => session.begin(),
    commitTransaction: () => checkpoints.commit(writer),
    rollbackTransaction: async () => writer.rollBack(),
    releaseConnection: async (session: Session) => session.release(),
    destroy: () => connections.close(),
  };
  return {
    createDriver: () => driver,
    createAdapter: () => new SqliteAdapter(),
    createQueryCompiler: () => new SqliteQueryCompiler(),
    createIntrospector: (database) => new SqliteIntrospector(database),
  };
}
