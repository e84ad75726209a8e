import { Router } from 'express';
import { z } from 'zod';
import { answerRequest } from '../../translate/index.ts';
import { callerOf, callersRequest, requireRole } from '../authenticate.ts';
import { withScratch } from '../body.ts';
import type { Context } from '../context.ts';
import { allowOnly, Failure, refuse } from '../failure.ts';
import { readParts } from '../form.ts';
import { IDEMPOTENCY_KEY, idempotency, KEY_REUSED } from '../idempotency.ts';
import { NO_SUCH_REQUEST, REQUEST_ID, receipt } from '../openapi/bodies.ts';
import { binary, operation } from '../openapi/operation.ts';
import { queryFlag, readQuery } from '../query.ts';
import { readOptionsFor, submit } from '../submit.ts';
import { setWarnings } from '../warnings.ts';

const query = z.strictObject({
  final: queryFlag.describe('false when more will follow.'),
  wanted: z
    .string('must be given once')
    .regex(/^\d*(,\d*)*$/, 'must be whole numbers with commas between, such as 1,0')
    .optional()
    .describe("For each file in turn, its place in the request's `wanted`, counted from 0."),
});

const ANSWER = operation({
  id: 'answerRequest',
  tag: 'Requests',
  summary: 'Answer a request with files alone',
  parameters: REQUEST_ID,
  query,
  headers: IDEMPOTENCY_KEY,
  body: { 'multipart/form-data': z.object({ files: z.array(binary).describe('One part for each document.') }) },
  reply: { description: 'Stored. X-Trace-Id holds the traceId, and X-Warnings any warnings.', body: receipt },
  refusals: { ...NO_SUCH_REQUEST, 409: `${KEY_REUSED} Or the payer has cancelled the request.` },
});

export function answerRoutes(context: Context): Router {
  const router = Router();
  router
    .route('/requests/:id/answer')
    .post(ANSWER, requireRole('submitter'), async (request, response) => {
      const client = callerOf(response);
      const { final, wanted } = readQuery(request, query);
      const stored = await callersRequest(context.store, request.params.id, response);
      if (stored.progress === 'cancelled') throw refuse(409, 'cancelled', 'The payer has cancelled this request.');
      const result = await withScratch(context.scratchFolder, async (spool) => {
        const parts = await readParts(request, spool, context.settings.limits, 'a part "files" for each file');
        if (parts.request || parts.defaults || parts.fieldNames.length > 0) {
          throw refuse(400, 'unknown-field', 'The form takes only files. Give final and wanted in the query.');
        }
        const places = wanted?.split(',').map((place) => (place ? Number(place) : undefined));
        if (places && places.length !== parts.files.length) {
          const message = `The query parameter wanted has ${places.length} entries, for ${parts.files.length} files.`;
          throw refuse(400, 'bad-query', message, { path: 'wanted' });
        }
        const files = parts.files.map((file, index) => ({ ...file, wanted: places?.[index] }));
        const reading = await answerRequest(stored.request, files, { ...readOptionsFor(context, client), final });
        // Of the three formats, only FHIR says whether an answer is the last.
        return submit(context, reading, { client, format: 'fhir', ...idempotency(request, context.clock) });
      });
      if (result instanceof Failure) throw result;
      setWarnings(response, result.warnings);
      response.set('X-Trace-Id', result.traceId).json({ status: 'success', attachmentId: result.attachmentId });
    })
    .all(allowOnly('POST'));
  return router;
}
