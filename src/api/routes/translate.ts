import { Router } from 'express';
import { z } from 'zod';
import { instant } from '../../delivery/clock.ts';
import {
  collect,
  type Defaults,
  decodeFields,
  FORMATS,
  guideIds,
  MEGABYTE,
  type NamedFile,
  type Problem,
  readAny,
  readDefaults,
  requestGuideIds,
  warning,
} from '../../translate/index.ts';
import { callerOf } from '../authenticate.ts';
import { spoolBody, withScratch } from '../body.ts';
import type { Context } from '../context.ts';
import { allowOnly, refuse } from '../failure.ts';
import { type Form, isMultipart, readForm } from '../form.ts';
import { fhirResource, interchange, translation, uploadForm } from '../openapi/bodies.ts';
import { binary, operation } from '../openapi/operation.ts';
import { oneOf, readQuery, solicitedFlag, writingQuery } from '../query.ts';
import { sendTranslation } from '../replies/send-translation.ts';
import { readAll } from '../submit.ts';

const query = z.strictObject({
  ...writingQuery,
  guide: oneOf([...guideIds(), ...requestGuideIds()])
    .optional()
    .describe("The 275's guide, or the 277's."),
  to: oneOf(FORMATS).describe('The format to write.'),
  from: oneOf(FORMATS).optional().describe('The format that the input must have. By default it is detected.'),
  solicited: solicitedFlag,
  controlNumber: z
    .string('must be given once')
    .regex(/^(?!0+$)\d{1,9}$/, 'must be from 1 to 999999999')
    .transform(Number)
    .optional()
    .describe("The first interchange's ISA13. By default it comes from the clock."),
});

async function defaultsIn({ defaults: part }: Form): Promise<{ defaults?: Defaults; problems: Problem[] }> {
  if (!part) return { problems: [] };
  const place = { path: 'defaults' };
  if (part.size > MEGABYTE) throw refuse(413, 'too-large', 'The part "defaults" is over 1 MB.', place);
  const text = await decodeFields(await collect(part.open()));
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (cause) {
    throw refuse(400, 'bad-json', `The part "defaults" is not JSON: ${(cause as Error).message}.`, place);
  }
  return readDefaults(value);
}

function unusedFile({ name }: NamedFile): Problem {
  return warning('unused-file', 'Only a JSON request names files, so this one is left out.', { file: name });
}

const TRANSLATE = operation({
  id: 'translate',
  tag: 'Gateway',
  summary: 'Translate',
  description: 'An attachment, or a request as a 277 or a Task. Nothing is stored, and nothing is sent.',
  query,
  body: {
    'application/edi-x12': interchange,
    'application/fhir+json': fhirResource('Parameters'),
    'multipart/form-data': z.object({
      request: binary.describe('The input, in any of the three formats.'),
      files: uploadForm.shape.files.optional(),
      defaults: binary.optional().describe('JSON that fills what the input lacks.'),
    }),
  },
  reply: { description: 'The input in the format asked for. X-Warnings holds any warnings.', body: translation },
});

export function translateRoutes(context: Context): Router {
  const { settings, clock } = context;
  const router = Router();
  router
    .route('/translate')
    .post(TRANSLATE, async (request, response) => {
      const { from, solicited, controlNumber, ...options } = readQuery(request, query);
      await withScratch(context.scratchFolder, async (spool) => {
        const form: Form = isMultipart(request)
          ? await readForm(request, spool, settings.limits)
          : { request: await spoolBody(request, spool, settings.limits), files: [] };
        const { defaults, problems } = await defaultsIn(form);
        const readOptions = { from, solicited, files: form.files, defaults, spool };
        const readings = await readAll(context, callerOf(response), form.request, readOptions, readAny);
        if (readings[0].format !== 'json') problems.push(...form.files.map(unusedFile));
        const input = {
          submissions: readings.flatMap((reading) => reading.submission ?? reading.request ?? []),
          problems: [...problems, ...readings.flatMap((reading) => reading.problems)],
        };
        await sendTranslation(request, response, input, {
          ...options,
          now: instant(clock()),
          // Nothing is stored, so there is no counter. The clock gives a number that seldom repeats.
          controlNumber: controlNumber ?? (clock() % 999_999_999) + 1,
        });
      });
    })
    .all(allowOnly('POST'));
  return router;
}
