import { Router } from 'express';
import { z } from 'zod';
import { instant } from '../../delivery/clock.ts';
import { compare, FORMATS } from '../../translate/index.ts';
import { callerOf } from '../authenticate.ts';
import { withScratch } from '../body.ts';
import type { Context } from '../context.ts';
import { allowOnly } from '../failure.ts';
import { readForm } from '../form.ts';
import { uploadForm } from '../openapi/bodies.ts';
import { problem } from '../openapi/error-bodies.ts';
import { binary, operation } from '../openapi/operation.ts';
import { readOptionsFor } from '../submit.ts';

const piece = z.object({
  text: z.string(),
  name: z.string().optional().describe('An X12 element, or a JSON path.'),
  fields: z.array(z.string()).optional().describe('The paths of the fields that it carries.'),
});
const pane = z.object({
  format: z.enum(FORMATS).optional(),
  lines: z.array(z.object({ pieces: z.array(piece), problems: z.array(problem).optional() })),
  problems: z.array(problem).describe('Those that belong to no line.'),
});

const COMPARE = operation({
  id: 'compareForms',
  tag: 'Console',
  summary: 'See the three forms side by side',
  description: 'Nothing is stored, and nothing is sent.',
  body: {
    'multipart/form-data': z.object({
      request: binary.describe('The input, in any of the three formats.'),
      files: uploadForm.shape.files.optional(),
    }),
  },
  reply: {
    description: 'The input and its translations, line by line. An input with errors comes alone, with each in place.',
    body: z.object({
      panes: z.array(pane),
      fields: z.array(z.object({ path: z.string(), label: z.string(), value: z.string() })),
    }),
  },
});

export function comparisonRoutes(context: Context): Router {
  const router = Router();
  router
    .route('/comparison')
    .post(COMPARE, async (request, response) => {
      const comparison = await withScratch(context.scratchFolder, async (spool) => {
        const { request: input, files } = await readForm(request, spool, context.settings.limits);
        const options = readOptionsFor(context, callerOf(response), { files, spool });
        return compare(input, { ...options, now: instant(context.clock()), controlNumber: 1 });
      });
      response.json(comparison);
    })
    .all(allowOnly('POST'));
  return router;
}
