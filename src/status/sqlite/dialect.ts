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
import type { Connection } from './connection.ts';

const READS = /^\s*(select|with)\b/i;

/** A database's two connections. Reads outside a transaction have their own, so they never wait for a commit. */
class Connections {
  readonly writer: Connection;
  readonly #openReader: () => Connection;
  #reader: Connection | undefined;
  #lastTurn: Promise<void> = Promise.resolve();

  constructor(writer: Connection, openReader: () => Connection) {
    this.writer = writer;
    this.#openReader = openReader;
  }

  read<Row>(query: CompiledQuery): QueryResult<Row> {
    this.#reader ??= this.#openReader();
    try {
      return this.#reader.run(query);
    } catch (cause) {
      // libsql may leave the statement in progress, and then later reads would see no later commits.
      this.#closeReader();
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

  constructor(connections: Connections) {
    this.#connections = connections;
  }

  async writer(): Promise<Connection> {
    this.#endTurn ??= await this.#connections.takeTurn();
    return this.#connections.writer;
  }

  async executeQuery<Row>(query: CompiledQuery): Promise<QueryResult<Row>> {
    if (this.#endTurn) return this.#connections.writer.run(query);
    return READS.test(query.sql) ? this.#connections.read(query) : (await this.writer()).run(query);
  }

  async *streamQuery<Row>(query: CompiledQuery): AsyncIterableIterator<QueryResult<Row>> {
    yield await this.executeQuery(query);
  }

  release(): void {
    this.#endTurn?.();
  }
}

export function sqliteDialect(writer: Connection, openReader: () => Connection): Dialect {
  const connections = new Connections(writer, openReader);
  const driver: Driver = {
    async init() {},
    acquireConnection: async () => new Session(connections),
    beginTransaction: async (session: Session) => (await session.writer()).begin(),
    commitTransaction: () => writer.commit(),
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
