import { execFileSync, spawn } from 'node:child_process';
import { createHash, randomUUID } from 'node:crypto';
import { chownSync, existsSync, mkdtempSync, readdirSync } from 'node:fs';
import type { Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import Sqlite from 'libsql';

/** Debian keeps the server's programs off the path, in a folder for each version. */
function program(name: string) {
  const root = '/usr/lib/postgresql';
  const versions = existsSync(root) ? readdirSync(root).sort((one, other) => Number(other) - Number(one)) : [];
  return versions.map((version) => join(root, version, 'bin', name)).find(existsSync) ?? name;
}

/** PostgreSQL refuses to run as root. */
const OWNER = process.getuid?.() === 0 ? { uid: 65534, gid: 65534 } : undefined;

/** A real server of the tests' own, which listens only on a socket in its folder. It is stopped when the process ends. */
export function startPostgres({ synced = false } = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'staple-pg-'));
  if (OWNER) chownSync(folder, OWNER.uid, OWNER.gid);
  const run = (name: string, ...words: string[]) =>
    execFileSync(program(name), words, { ...OWNER, cwd: folder, encoding: 'utf8', stdio: 'pipe' });
  const data = join(folder, 'data');
  // No test crashes the machine itself, so only a benchmark needs to wait for the disk.
  const options = `-k ${folder} -c listen_addresses= -c fsync=${synced} -c max_connections=200`;
  const control = (...words: string[]) => run('pg_ctl', '-D', data, '-l', join(folder, 'log'), '-o', options, ...words);
  const urlOf = (name: string) => `postgres://staple@localhost/${name}?host=${folder}`;
  const query = (url: string, text: string) => run('psql', '-XAtq', '-v', 'ON_ERROR_STOP=1', url, '-c', text).trim();

  // This shell waits for its input to close, which happens however the tests' process ends.
  const remove = 'read _; "$0" stop -D "$1/data" -m immediate; rm -rf "$1"';
  const watcher = spawn('sh', ['-c', remove, program('pg_ctl'), folder], {
    ...OWNER,
    cwd: tmpdir(),
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  watcher.unref();
  (watcher.stdin as Socket).unref();
  // A locale that sorts "a" before "B", as most servers have.
  const locale = ['--locale=C', '--locale-provider=icu', '--icu-locale=en-US'];
  run('initdb', '-D', data, '-U', 'staple', '-A', 'trust', '-E', 'UTF8', '--no-sync', ...locale);
  control('start');

  const made = new Set<string>();
  return {
    socket: join(folder, '.s.PGSQL.5432'),
    query,
    /** As in a power cut: no checkpoint, and no goodbye to its clients. */
    crash: () => control('stop', '-m', 'immediate'),
    start: () => control('start'),
    /** The URL of a database that is empty at first, and the same for the same `owner`. */
    database(owner: string = randomUUID(), template = 'template1') {
      const name = `db${createHash('sha256').update(owner).digest('hex').slice(0, 20)}`;
      if (!made.has(name)) query(urlOf('postgres'), `create database ${name} template ${template}`);
      made.add(name);
      return urlOf(name);
    },
  };
}

let server: ReturnType<typeof startPostgres> | undefined;

/** The one server that tests share, started on first use. */
export function postgres() {
  server ??= startPostgres();
  return server;
}

let needsSqlite = false;

/** With STAPLE_TEST_POSTGRES set, every gateway that a test starts keeps its records in PostgreSQL. */
export const onPostgres = () => Boolean(process.env.STAPLE_TEST_POSTGRES) && !needsSqlite;

/** For a `describe` that is about SQLite's own file, and so stays on it. */
export function alwaysOnSqlite() {
  before(() => {
    needsSqlite = true;
  });
  after(() => {
    needsSqlite = false;
  });
}

let template: string | undefined;

/** The database of the gateway in `folder`. It is a copy of one that is migrated already, which is quicker. */
export function databaseOf(folder: string) {
  if (!template) {
    const url = postgres().database();
    const open = new URL('../../src/status/postgres/open.ts', import.meta.url);
    const script = `import('${open}').then((module) => module.openPostgres('${url}')).then((database) => database.destroy())`;
    execFileSync(process.execPath, ['--import=tsx', '-e', script]);
    template = new URL(url).pathname.slice(1);
  }
  return postgres().database(folder, template);
}

/** Runs SQL on the store of the gateway in `folder`, whichever database has it. */
export function tamper(folder: string, statements: string) {
  if (onPostgres()) return void postgres().query(databaseOf(folder), statements);
  const database = new Sqlite(join(folder, 'data', 'staple.db'), { timeout: 5000 });
  try {
    database.exec(statements);
  } finally {
    database.close();
  }
}

/** The one value that a query gives there, as text. */
export function peek(folder: string, query: string) {
  if (onPostgres()) return postgres().query(databaseOf(folder), query);
  const database = new Sqlite(join(folder, 'data', 'staple.db'), { timeout: 5000 });
  const [value] = database.prepare(query).pluck().all();
  database.close();
  return String(value);
}
