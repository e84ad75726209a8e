import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { Pool } from 'undici';
import { fromRoot, STAPLE } from './measure.ts';

export const ATTACHMENTS = '/medicalnetwork/attachments';
export const UPLOADS = `${ATTACHMENTS}/submission/v1/uploads`;
export const CONNECTIONS = 16;

const LONGEST_MS = 900_000;
const PAUSE_MS = 5;
const BOUNDARY = 'bench-7d1f0c';

export interface Body {
  type: string;
  bytes: Buffer | string;
}

/** A server process on loopback. */
export interface Server {
  url: string;
  authorization: string;
  /** Gives the reply's text, and throws unless it is a success. */
  call(path: string, body?: Body): Promise<string>;
  /** The kernel's high-water marks of the process and its children, added up. */
  peakMegabytes(): number;
}

export async function withServer<Result>(
  args: string[],
  use: (server: Server) => Promise<Result>,
  env: NodeJS.ProcessEnv = {},
): Promise<Result> {
  if (!existsSync('/proc/self/status')) throw new Error('This benchmark reads memory from /proc, so it needs Linux');
  const child = spawn(process.execPath, args, {
    stdio: ['ignore', 'pipe', 'ignore'],
    timeout: LONGEST_MS,
    env: { ...process.env, ...env },
  });
  const ended = once(child, 'exit');
  let pool: Pool | undefined;
  try {
    const [ready] = await Promise.race([once(createInterface(child.stdout), 'line'), ended]);
    const url = /http\S+/.exec(String(ready))?.[0];
    if (!url) throw new Error('The server did not start');
    const connections = new Pool(url, { connections: CONNECTIONS });
    pool = connections;
    let authorization = `Basic ${btoa('sandbox:sandbox')}`;
    const call: Server['call'] = async (path, body) => {
      const headers = { authorization, ...(body && { 'content-type': body.type }) };
      const reply = await connections.request({ path, method: body ? 'POST' : 'GET', headers, body: body?.bytes });
      const text = await reply.body.text();
      if (reply.statusCode >= 300) throw new Error(`${path} answered ${reply.statusCode}: ${text}`);
      return text;
    };
    const grant = { type: 'application/x-www-form-urlencoded', bytes: 'grant_type=client_credentials' };
    authorization = `Bearer ${JSON.parse(await call('/apip/auth/v2/token', grant)).access_token}`;
    return await use({ url, authorization, call, peakMegabytes: () => peakMegabytes(`${child.pid}`) });
  } finally {
    await pool?.destroy();
    child.kill();
    await ended;
  }
}

export function sandbox(data: string, ...more: string[]): string[] {
  return [STAPLE, 'serve', '--sandbox', '--port', '0', '--data', data, ...more];
}

function peakMegabytes(pid: string): number {
  const kilobytes = Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1] ?? 0);
  const children = readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').split(' ').filter(Boolean);
  return children.reduce((sum, child) => sum + peakMegabytes(child), (kilobytes * 1024) / 1e6);
}

/** Makes uploads of a sample request with one document, each under its own control numbers. */
export function uploader(sample: string, name: string, document: Buffer): (number: number) => Body {
  const request = JSON.parse(readFileSync(fromRoot(`samples/${sample}`), 'utf8'));
  const [line] = request.claimInformation.serviceLines;
  const part = (disposition: string): string =>
    `--${BOUNDARY}\r\nContent-Disposition: form-data; ${disposition}\r\n\r\n`;
  return (number) => {
    request.controlNumber = String(number).padStart(9, '0');
    request.claimInformation.serviceLines = [
      { ...line, providerAttachmentControlNumber: `A${number}`, attachmentDetails: { name } },
    ];
    const start = `${part('name="request"')}${JSON.stringify(request)}\r\n${part(`name="files"; filename="${name}"`)}`;
    const bytes = Buffer.concat([Buffer.from(start), document, Buffer.from(`\r\n--${BOUNDARY}--\r\n`)]);
    return { type: `multipart/form-data; boundary=${BOUNDARY}`, bytes };
  };
}

export async function upload(server: Server, body: Body): Promise<string> {
  return JSON.parse(await server.call(UPLOADS, body)).attachmentId.split('_')[0];
}

/** How long the uploads take, over all the connections. */
export async function uploadSeconds(
  server: Server,
  bodyOf: (number: number) => Body,
  from: number,
  count: number,
): Promise<number> {
  const start = performance.now();
  let next = from;
  const sender = async (): Promise<void> => {
    while (next < from + count) await server.call(UPLOADS, bodyOf(next++));
  };
  await Promise.all(Array.from({ length: CONNECTIONS }, sender));
  return (performance.now() - start) / 1000;
}

/** The milliseconds of each status call, with a short pause between them, for as long as `more` says. */
export async function pollTimes(server: Server, traceId: string, more: (count: number) => boolean): Promise<number[]> {
  const times: number[] = [];
  while (more(times.length)) {
    const start = performance.now();
    await server.call(`${ATTACHMENTS}/status/v1/${traceId}`);
    times.push(performance.now() - start);
    await sleep(PAUSE_MS);
  }
  return times;
}

/** Polls one submission on an idle server, and then while `work` runs. */
export async function pollAround<Result>(
  server: Server,
  work: () => Promise<Result>,
): Promise<{ idle: number[]; busy: number[]; result: Result }> {
  const traceId = await upload(server, uploader('unsolicited.json', 'note.txt', Buffer.from('A note'))(999_999_999));
  // The first round only warms both sides up.
  await pollTimes(server, traceId, (count) => count < 750);
  const idle = await pollTimes(server, traceId, (count) => count < 1500);
  let working = true;
  const finished = work().finally(() => {
    working = false;
  });
  const [result, busy] = await Promise.all([finished, pollTimes(server, traceId, () => working)]);
  return { idle, busy, result };
}
