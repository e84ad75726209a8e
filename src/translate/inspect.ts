import { memorySpool, type Source } from './bytes/data.ts';
import { limitsOf } from './limits.ts';
import { fieldAt } from './mapping/catalog.ts';
import { Fields } from './mapping/fields.ts';
import { openInput } from './open.ts';
import type { Reading, ReadOptions } from './options.ts';
import { readAny } from './read.ts';
import { openX12 } from './x12/open.ts';
import { type OutlineRow, outlineTransaction } from './x12/outline.ts';

export interface Inspection extends Reading {
  rows: OutlineRow[];
}

/** Reads an input, and lists its values: by loop and element for X12, and by field for the others. */
export async function* inspect(input: Source, options: ReadOptions = {}): AsyncGenerator<Inspection> {
  const outlines = outlineX12(input, options);
  try {
    for await (const reading of readAny(input, options)) {
      const { controlNumber, sequence } = reading;
      // A transaction with several requests is outlined with the first.
      const rows = controlNumber === undefined ? outlineFields(reading) : sequence ? [] : (await outlines.next()).value;
      yield { ...reading, rows: rows ?? [] };
    }
  } finally {
    await outlines.return(undefined);
  }
}

async function* outlineX12(input: Source, options: ReadOptions): AsyncGenerator<OutlineRow[], undefined> {
  for await (const item of openInput(input, options)) {
    if (item.format !== 'x12') continue;
    const file = await openX12(item.source, options.spool ?? memorySpool, limitsOf(options));
    for await (const transaction of file.transactions()) yield outlineTransaction(transaction);
  }
}

function outlineFields({ submission, request }: Reading): OutlineRow[] {
  const fields = submission ? new Fields(submission) : request && new Fields(request, 'request');
  if (!fields) return [];
  return fields.entries().map(([path, value]) => ({ name: fields.nameOf(path), label: fieldAt(path).label, value }));
}
