import { Router } from 'express';
import { error, hasErrors, type Problem } from '../../translate/index.ts';
import { callerOf, requireRole } from '../authenticate.ts';
import { withScratch } from '../body.ts';
import type { Context } from '../context.ts';
import { allowOnly, Failure } from '../failure.ts';
import { readForm } from '../form.ts';
import { receipt, uploadForm } from '../openapi/bodies.ts';
import { operation } from '../openapi/operation.ts';
import { checkPredefined } from '../predefined-values.ts';
import { readAll, soleReading, submit } from '../submit.ts';
import { setWarnings } from '../warnings.ts';

const CONFLICT = error(
  'control-number-reused',
  'This controlNumber was already used for other content. Give each submission its own.',
  { path: 'controlNumber' },
);

/** Translation lets a repeated attachment control number pass. This API does not. */
function strictly(problem: Problem): Problem {
  return problem.code === 'duplicate-tracking-id' ? { ...problem, severity: 'error' } : problem;
}

const UPLOAD = operation({
  id: 'upload',
  tag: 'Submission',
  summary: 'Send a request with its files',
  description:
    'A repeat of a controlNumber with the same content gets the first attachmentId, and sends nothing again.',
  body: { 'multipart/form-data': uploadForm },
  reply: { description: 'Stored. X-Trace-Id holds the traceId, and X-Warnings any warnings.', body: receipt },
  refusals: { 409: 'The controlNumber was already used for other content.' },
});

export function uploadRoutes(context: Context): Router {
  const router = Router();
  router
    .route('/uploads')
    .post(UPLOAD, requireRole('submitter'), async (request, response) => {
      const client = callerOf(response);
      const result = await withScratch(context.scratchFolder, async (spool) => {
        const { request: json, files } = await readForm(request, spool, context.settings.limits);
        const reading = soleReading(await readAll(context, client, json, { from: 'json', files, spool }));
        const problems = reading.problems.map(strictly);
        if (hasErrors(problems)) throw new Failure(400, problems);
        const strangers =
          context.settings.predefinedValues && reading.submission ? checkPredefined(reading.submission) : [];
        if (strangers.length > 0) throw new Failure(400, strangers);
        return submit(context, reading, {
          client,
          format: 'json',
          repeat: ({ transmission: { controlNumber } }) => ({
            key: controlNumber ? ['controlNumber', controlNumber] : undefined,
          }),
          conflict: CONFLICT,
        });
      });
      if (result instanceof Failure) throw result;
      setWarnings(response, result.warnings);
      response.set('X-Trace-Id', result.traceId).json({ status: 'success', attachmentId: result.attachmentId });
    })
    .all(allowOnly('POST'));
  return router;
}
