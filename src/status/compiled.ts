import type { Compilable, CompiledQuery, DialectAdapter, Insertable, QueryResult } from 'kysely';
import { isPostgres } from './dialects.ts';
import type { Database, Tables } from './tables.ts';

type Value = string | number | Uint8Array | null;

interface Statement<Values extends Value[], Row> {
  (database: Database, ...values: Values): Promise<Row[]>;
  /** The first row, which must be there. */
  one(database: Database, ...values: Values): Promise<Row>;
  /** Whether a statement without `returning` changed any row. */
  changes(database: Database, ...values: Values): Promise<boolean>;
}

/** Stands for a statement's argument while it is compiled. */
class Slot {
  readonly index: number;
  constructor(index: number) {
    this.index = index;
  }
}

/**
 * For a query that runs for every submission, since building one takes longer than running it.
 * `build` is given stand-ins, so it must hand its values to the query as they are, and never look at them.
 */
export function compiled<Values extends Value[], Row>(
  build: (database: Database, ...values: Values) => Compilable<Row>,
): Statement<Values, Row> {
  const queries = new WeakMap<DialectAdapter, CompiledQuery<Row>>();
  function execute(database: Database, values: Values): Promise<QueryResult<Row>> {
    const executor = database.getExecutor();
    // A plugin, such as the one that encrypts, has to see the real values.
    if (executor.plugins.length > 0) return database.executeQuery(build(database, ...values));
    let known = queries.get(executor.adapter);
    if (!known) {
      known = build(database, ...(values.map((_, index) => new Slot(index)) as unknown as Values)).compile();
      queries.set(executor.adapter, known);
    }
    const { query, queryId, sql } = known;
    const parameters = known.parameters.map((given) => (given instanceof Slot ? values[given.index] : given));
    return executor.provideConnection((connection) => connection.executeQuery({ query, queryId, sql, parameters }));
  }
  const all = async (database: Database, ...values: Values): Promise<Row[]> => (await execute(database, values)).rows;
  async function one(database: Database, ...values: Values): Promise<Row> {
    const [row] = (await execute(database, values)).rows;
    if (!row) throw new Error('A row that must be in the store is not');
    return row;
  }
  async function changes(database: Database, ...values: Values): Promise<boolean> {
    return Boolean((await execute(database, values)).numAffectedRows);
  }
  return Object.assign(all, { one, changes });
}

/** By table, an insert for each list of columns that has been met. */
const inserts = new Map<string, { columns: string[]; insert: Statement<Value[], unknown> }[]>();

function insertOf(table: keyof Tables, columns: string[]): Statement<Value[], unknown> {
  const known = inserts.get(table) ?? [];
  const same = known.find(
    (one) => one.columns.length === columns.length && one.columns.every((column, index) => column === columns[index]),
  );
  if (same) return same.insert;
  const insert = compiled((database, ...values: Value[]) =>
    database.insertInto(table).values(Object.fromEntries(columns.map((column, index) => [column, values[index]]))),
  );
  inserts.set(table, [...known, { columns, insert }]);
  return insert;
}

/** A plain insert, compiled once for each list of columns. */
export function insertRow<Table extends keyof Tables>(
  transaction: Database,
  table: Table,
  row: Insertable<Tables[Table]>,
): Promise<unknown> {
  const given = row as Record<string, Value>;
  const columns = Object.keys(given).filter((column) => given[column] !== undefined);
  return insertOf(table, columns)(transaction, ...columns.map((column) => given[column] as Value));
}

/** On SQLite, rows go in fastest one by one. On PostgreSQL, each would be a trip to the server. */
export async function insertRows<Table extends keyof Tables>(
  transaction: Database,
  table: Table,
  rows: readonly Insertable<Tables[Table]>[],
): Promise<void> {
  if (rows.length > 1 && isPostgres(transaction)) await transaction.insertInto(table).values(rows).execute();
  else for (const row of rows) await insertRow(transaction, table, row);
}
