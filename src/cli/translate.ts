import { createWriteStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import { writeWhole } from '../disk/write-whole.ts';
import {
  batched,
  type CdexVersion,
  type Format,
  hasErrors,
  isAtHand,
  type PayloadForm,
  translate,
  warning,
} from '../translate/index.ts';
import { DocumentFolder } from './document-folder.ts';
import { type InputOptions, withInput } from './input.ts';
import { report } from './report.ts';
import { atPath, EXIT, UsageError } from './usage.ts';

export interface TranslateOptions extends InputOptions {
  to: Format;
  guide?: string;
  cdex?: CdexVersion;
  payload?: PayloadForm;
  out?: string;
  documents?: string;
  pretty?: boolean;
  ccda?: boolean;
}

/** Ends the writing of `--out`, so that its temporary file is removed. */
class Refused extends Error {}

export async function translateCommand(input: string, options: TranslateOptions): Promise<number> {
  const { to, guide, cdex, out, documents } = options;
  if (documents !== undefined && to !== 'json') throw new UsageError('--documents goes with --to json');
  const folder = documents === undefined ? undefined : new DocumentFolder(documents);
  const unwritten = warning(
    'documents-not-written',
    'The request names its documents, but only --documents DIR writes them',
  );
  const file = out === '-' ? undefined : out;
  let refused = false;

  await withInput(input, options, async (source, reading) => {
    const translations = translate(source, {
      ...reading,
      to,
      guide,
      cdex,
      payloadForm: options.payload,
      ccda: options.ccda,
      layout: options.pretty ? 'pretty' : 'line',
      isNameTaken: folder?.isNameTaken,
      now: new Date().toISOString(),
      // There is no stored counter here, so the clock keeps one run's numbers from repeating another's.
      controlNumber: (Date.now() % 999_999_999) + 1,
    });

    async function* output(): AsyncGenerator<Buffer> {
      for await (const { problems, controlNumber, outputs, files } of translations) {
        report(input, problems, controlNumber);
        refused ||= hasErrors(problems);
        if (refused && file !== undefined) continue;
        if (folder) await folder.add(files);
        else if (files.length > 0) report(input, [unwritten]);
        for (const one of outputs) {
          if (isAtHand(one)) yield one.bytes();
          else yield* one.open();
        }
      }
      if (refused && file !== undefined) throw new Refused();
    }

    try {
      await (file === undefined ? pipeline(batched(output()), process.stdout, { end: false }) : save(file, output()));
    } catch (thrown) {
      if (file !== undefined) await folder?.takeBack();
      if (!(thrown instanceof Refused)) throw thrown;
      process.stderr.write(`${file} was not written. Without --out, whatever did translate goes to standard output.\n`);
    }
  });
  return refused ? EXIT.refused : EXIT.done;
}

async function save(path: string, chunks: AsyncIterable<Buffer>): Promise<void> {
  const existing = await stat(path).catch(() => undefined);
  // A device or a pipe must be written to, not replaced.
  const replaceable = !existing || existing.isFile();
  await atPath('write', path, () =>
    replaceable ? writeWhole(path, chunks) : pipeline(batched(chunks), createWriteStream(path)),
  );
}
