import { execFileSync, spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect } from 'chai';
import { sql } from 'kysely';
import { openSqlite } from '../../src/status/sqlite/open.ts';
import { cleanUp, onCleanUp, temporaryFolder } from '../support/temporary.ts';

async function freshDatabase() {
  const path = join(temporaryFolder(), 'test.db');
  const database = openSqlite(path);
  onCleanUp(() => database.destroy());
  await sql`create table notes (text text primary key)`.execute(database);
  return { database, path };
}

const add = (database, text: string | Buffer) => sql`insert into notes values (${text})`.execute(database);
const notes = async (database) =>
  (await sql`select text from notes order by rowid`.execute(database)).rows.map(({ text }) => text);
const failureOf = (promise: Promise<unknown>) => promise.then(() => expect.fail('It succeeded'), String);

/** A transaction that has written a note, and stays open until it is told to end. */
async function openTransaction(database, text: string) {
  let end: () => void;
  const ended = new Promise<void>((resolve) => {
    end = resolve;
  });
  const committed = database.transaction().execute(async (transaction) => {
    await add(transaction, text);
    await ended;
  });
  await nextTurn();
  return { end, committed };
}

describe("SQLite's connections", () => {
  afterEach(cleanUp);

  it('reads during a transaction, and sees its rows only once it has committed', async () => {
    const { database } = await freshDatabase();
    const { end, committed } = await openTransaction(database, 'first');
    expect(await notes(database)).to.eql([]);
    end();
    await committed;
    expect(await notes(database)).to.eql(['first']);
  });

  it("keeps other writes out of a transaction, and so out of that one's rollback", async () => {
    const { database } = await freshDatabase();
    const failing = database.transaction().execute(async (transaction) => {
      await add(transaction, 'lost');
      await nextTurn();
      throw new Error('Undone');
    });
    const others = [
      database.transaction().execute((transaction) => add(transaction, 'second')),
      add(database, 'third'),
    ];
    expect(await failureOf(failing)).to.include('Undone');
    await Promise.all(others);
    expect(await notes(database)).to.have.members(['second', 'third']);
  });

  it('stores nothing that follows a failure which ended the transaction', async () => {
    const { database } = await freshDatabase();
    const careless = database.transaction().execute(async (transaction) => {
      await add(transaction, 'first');
      await sql`insert or rollback into notes values ('first')`.execute(transaction).catch(() => {});
      await add(transaction, 'second');
    });
    expect(await failureOf(careless)).to.include('ended by an earlier failure');
    await add(database, 'third');
    expect(await notes(database)).to.eql(['third']);
  });

  it('reports a commit that fails, and goes on', async () => {
    const { database } = await freshDatabase();
    await sql`create table links (note references notes deferrable initially deferred)`.execute(database);
    const dangling = database.transaction().execute(async (transaction) => {
      await add(transaction, 'lost');
      await sql`insert into links values ('absent')`.execute(transaction);
    });
    expect(await failureOf(dangling)).to.include('FOREIGN KEY');
    await database.transaction().execute((transaction) => add(transaction, 'kept'));
    expect(await notes(database)).to.eql(['kept']);
  });

  it('sees later commits after a read has failed', async () => {
    const { database } = await freshDatabase();
    await add(database, 'not JSON');
    expect(await failureOf(sql`select json(text) from notes`.execute(database))).to.include('malformed');
    await add(database, 'later');
    expect(await notes(database)).to.eql(['not JSON', 'later']);
  });

  it('copies the log beside heavy commits, keeps it from growing without end, and loses nothing', async () => {
    const { database, path } = await freshDatabase();
    await sql`create table documents (bytes blob)`.execute(database);
    const document = randomBytes(1_000_000);
    const store = () =>
      database
        .transaction()
        .execute((transaction) => sql`insert into documents values (${document})`.execute(transaction));
    await store();
    // Any write outside a transaction waits for the copy. The log is far from full, so SQLite would have made none.
    await add(database, 'copied');
    expect(statSync(path).size).to.be.above(document.length);

    await Promise.all(Array.from({ length: 199 }, store));
    expect(statSync(`${path}-wal`).size).to.be.below(150_000_000);
    await store();
    await sql`pragma wal_checkpoint(truncate)`.execute(database);
    expect(statSync(`${path}-wal`).size).to.equal(0);
    expect((await sql`pragma integrity_check`.execute(database)).rows).to.eql([{ integrity_check: 'ok' }]);
    const { rows } = await sql`select count(*) as whole from documents where bytes = ${document}`.execute(database);
    expect(rows).to.eql([{ whole: 201 }]);
  });

  it("leaves the process's locks alone when it closes after copying the log", async () => {
    const { database, path } = await freshDatabase();
    const other = openSqlite(path);
    await other
      .transaction()
      .execute((transaction) => sql`insert into notes values (${randomBytes(1_000_000)})`.execute(transaction));
    await other.destroy();
    await add(database, 'still open');
    // A process that finds itself alone with the database removes the log as it closes.
    const visit = "const own = new (require('libsql'))(process.argv[1]); own.exec('select 1 from notes'); own.close()";
    execFileSync(process.execPath, ['-e', visit, path]);
    expect(existsSync(`${path}-wal`)).to.equal(true);
  });

  it('leaves the log alone as a guest, however full it is', async () => {
    const { path } = await freshDatabase();
    const guest = openSqlite(path, { isGuest: true });
    onCleanUp(() => guest.destroy());
    const size = statSync(path).size;
    for (const _ of [1, 2])
      await guest.transaction().execute((transaction) => add(transaction, randomBytes(20_000_000)));
    expect(statSync(path).size).to.equal(size);
  });

  it('ends the process when the copied pages cannot be synced, and has them all after the next start', async () => {
    const path = join(temporaryFolder(), 'test.db');
    const script = `
      import fs from 'node:fs';
      import { syncBuiltinESMExports } from 'node:module';
      import { sql } from 'kysely';
      fs.fdatasync = (_, done) => setTimeout(done, 10, { code: 'EIO' });
      syncBuiltinESMExports();
      const { openSqlite } = await import('${new URL('../../src/status/sqlite/open.ts', import.meta.url)}');
      const database = openSqlite(process.argv[1]);
      await sql.raw('create table documents (bytes blob)').execute(database);
      const bytes = Buffer.alloc(1_000_000, 7);
      await database.transaction().execute((own) => own.insertInto('documents').values({ bytes }).execute());
      await database.destroy();`;
    const { signal, stderr } = spawnSync(process.execPath, ['--import=tsx', '--input-type=module', '-e', script, path]);
    expect([signal, JSON.parse(String(stderr)).fault]).to.eql(['SIGKILL', { code: 'EIO' }]);

    // As if the disk had dropped all that was copied.
    writeFileSync(path, readFileSync(path).fill(0, 8192));
    const database = openSqlite(path);
    onCleanUp(() => database.destroy());
    const { rows } = await sql`select bytes = ${Buffer.alloc(1_000_000, 7)} as whole from documents`.execute(database);
    expect(rows).to.eql([{ whole: 1 }]);
  });

  it('closes only after the transaction under way', async () => {
    const { database, path } = await freshDatabase();
    const { end, committed } = await openTransaction(database, 'last');
    const closed = database.destroy();
    await nextTurn();
    end();
    await Promise.all([committed, closed]);
    const reopened = openSqlite(path);
    onCleanUp(() => reopened.destroy());
    expect(await notes(reopened)).to.eql(['last']);
  });
});
