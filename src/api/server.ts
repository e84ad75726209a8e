import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createServer as createHttpServer, type Server, type ServerOptions } from 'node:http';
import { createServer as createHttpsServer } from 'node:https';
import { type AddressInfo, isIPv6 } from 'node:net';
import { isLoopback } from '../config/sandbox.ts';
import type { Settings } from '../config/settings.ts';
import { SettingsError } from '../config/settings-error.ts';
import { faultCode } from '../delivery/log.ts';

/** At Node 20's default of 16 kB, a connection is paused and resumed for each piece of a document. */
const BUFFERED_BYTES = 128 * 1024;

function timeoutsOf({ headerSeconds, requestSeconds }: Settings['limits']): ServerOptions {
  const headersTimeout = Math.ceil(headerSeconds * 1000);
  return {
    headersTimeout,
    // Only a backstop: the slow-sender guard answers first, in the route's own shape.
    requestTimeout: headersTimeout + Math.ceil(requestSeconds * 2000),
    connectionsCheckingInterval: Math.ceil(headersTimeout / 4),
    // A proxy reuses a connection for up to a minute.
    keepAliveTimeout: 65_000,
  };
}

// A connection that is still in its handshake cannot be closed with the others, and so holds up a stop.
const HANDSHAKE_MS = 10_000;

function fault(path: string, message: string): SettingsError {
  return new SettingsError([{ path, message }]);
}

function readPem(path: string, file: string): Promise<Buffer> {
  return readFile(file).catch((cause: unknown) => {
    throw fault(path, `${file} cannot be read (${faultCode(cause)}).`);
  });
}

/** An HTTPS server where the settings have a certificate, and otherwise a plain one where that is allowed. */
export async function createServer(
  { host, tls, allowPlainHttp, limits }: Settings,
  classes: ServerOptions = {},
): Promise<Server> {
  const options = { highWaterMark: BUFFERED_BYTES, ...timeoutsOf(limits), ...classes };
  if (!tls) {
    if (isLoopback(host) || allowPlainHttp) return createHttpServer(options);
    throw fault(
      'host',
      `On ${host}, plain HTTP would carry patient data over the network. Set "tls" with a cert and key. Or, behind a proxy that ends TLS, set "allowPlainHttp: true" (STAPLE_ALLOW_PLAIN_HTTP=true).`,
    );
  }
  const cert = await readPem('tls.cert', tls.cert);
  const key = await readPem('tls.key', tls.key);
  try {
    return createHttpsServer({
      ...options,
      ...tls,
      cert,
      key,
      minVersion: 'TLSv1.2',
      handshakeTimeout: HANDSHAKE_MS,
    });
  } catch (cause) {
    const need = 'Both must be PEM and belong together, and an encrypted key needs its "passphrase".';
    throw fault('tls', `The certificate and key cannot be used (${faultCode(cause)}). ${need}`);
  }
}

export async function listen(server: Server, { host, port, tls }: Settings): Promise<string> {
  await once(server.listen(port, host), 'listening').catch((cause: unknown) => {
    const code = faultCode(cause);
    const remedy =
      code === 'EADDRINUSE' ? 'The port is taken: choose another with --port.' : 'Check --host and --port.';
    throw new Error(`Cannot listen on ${host}:${port} (${code}). ${remedy}`);
  });
  return `${tls ? 'https' : 'http'}://${isIPv6(host) ? `[${host}]` : host}:${(server.address() as AddressInfo).port}`;
}

export async function closeServer(server: Server, graceMs: number): Promise<void> {
  // Closing ends only the connections that are idle at that moment. The others are ended as they finish.
  const sweep = setInterval(() => server.closeIdleConnections(), 50);
  const deadline = setTimeout(() => server.closeAllConnections(), graceMs);
  await once(server.close(), 'close');
  clearInterval(sweep);
  clearTimeout(deadline);
}
