import { randomUUID } from 'node:crypto';
import type { Socket } from 'node:net';
import pg from 'pg';

const NAME = `staple ${randomUUID()}`;

const ignore = (): void => {};

export function openPool(url: string, max: number): pg.Pool {
  const pool = new pg.Pool({
    connectionString: url,
    max,
    // One connection stays, under a name of this process's own, so that others can tell that it runs.
    min: 1,
    application_name: NAME,
    connectionTimeoutMillis: 5000,
    keepAlive: true,
    keepAliveInitialDelayMillis: 10_000,
  });
  // A lost connection fails the query that needs it. Without a listener, it would also end the process.
  pool.on('error', ignore).on('connect', (client) => client.on('error', ignore));
  return pool;
}

export function socketOf(client: pg.PoolClient): Socket {
  return (client as pg.PoolClient & pg.Client).connection.stream as Socket;
}

/** Well over the time that a statement may wait for a lock. */
export const SILENCE_MS = 60_000;

/**
 * Drops a connection that owes an answer and stays silent, as after a failover or behind a proxy, which fails its query.
 * pg's own `query_timeout` would leave the connection in the pool, with every later query waiting behind the first.
 */
export function dropSilent(pool: pg.Pool, silenceMs: number): void {
  pool.on('acquire', (client) => {
    const socket = socketOf(client);
    if (socket.timeout) return;
    socket.setTimeout(silenceMs).on('timeout', () => {
      if ('readyForQuery' in client && !client.readyForQuery) socket.destroy(new Error('The database did not answer'));
    });
  });
}
