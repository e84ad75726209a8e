import type { Readable } from 'node:stream';
import type { Request } from 'express';
import type { Limits } from '../config/schema.ts';
import { createScratch, sealedSpool } from '../disk/scratch.ts';
import type { Source, Spool } from '../translate/index.ts';
import { MEGABYTE } from '../translate/index.ts';
import { decoderOf, decompressed } from './content-encoding.ts';
import { type Failure, refuse } from './failure.ts';

export interface ScratchFolder {
  path: string;
  sealed: boolean;
}

/** Lends room for one request's streams, and clears it however the request ends. */
export async function withScratch<Result>(
  folder: ScratchFolder,
  work: (spool: Spool) => Promise<Result>,
): Promise<Result> {
  const scratch = createScratch(folder.path);
  const spool = folder.sealed ? sealedSpool(scratch.spool) : scratch.spool;
  const spooling: Promise<Source>[] = [];
  try {
    return await work((chunks) => {
      const source = spool(chunks);
      spooling.push(source);
      return source;
    });
  } finally {
    // A stream that is still being written would make its file after the folder was cleared.
    await Promise.allSettled(spooling);
    await scratch.discard();
  }
}

/** A request's body without its Content-Encoding. What the headers rule out is refused before any of it is read. */
export function bodyOf(request: Request, bytes: number, exceeded: () => Failure): AsyncIterable<Buffer> {
  if (Number(request.get('content-length')) > bytes) throw exceeded();
  const decoder = decoderOf(request);
  const sent = metered(request, allowance(bytes, exceeded));
  return decoder ? counted(decompressed(sent, decoder()), allowance(bytes, exceeded)) : sent;
}

/** The body of a route that takes documents. */
export function largeBodyOf(request: Request, limits: Limits): AsyncIterable<Buffer> {
  const { requestMegabytes } = limits;
  return bodyOf(request, requestMegabytes * MEGABYTE, () =>
    refuse(413, 'too-large', `The request is over ${requestMegabytes} MB (limits.requestMegabytes).`),
  );
}

/** A stream's chunks, while `spend` allows. The stream stays open after a refusal, so that it can be answered. */
export function metered(stream: Readable, spend: (bytes: number) => void): AsyncGenerator<Buffer> {
  return counted(stream.iterator({ destroyOnReturn: false }), spend);
}

export async function* counted(chunks: AsyncIterable<Buffer>, spend: (bytes: number) => void): AsyncGenerator<Buffer> {
  for await (const chunk of chunks) {
    spend(chunk.length);
    yield chunk;
  }
}

/** A `spend` that throws once more than `bytes` have been spent in all. */
export function allowance(bytes: number, exceeded: () => Failure): (bytes: number) => void {
  let left = bytes;
  return (spent) => {
    left -= spent;
    if (left < 0) throw exceeded();
  };
}

export function spoolBody(request: Request, spool: Spool, limits: Limits): Promise<Source> {
  return spool(largeBodyOf(request, limits));
}
