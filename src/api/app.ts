import express, { type Express, type RequestHandler, Router } from 'express';
import { consolePages } from '../console/pages.ts';
import { authenticate } from './authenticate.ts';
import { clientThrottle } from './client-throttle.ts';
import type { Context } from './context.ts';
import { type ErrorShape, refuse, renderFailure } from './failure.ts';
import { hostGuard } from './host-server.ts';
import { mountedAt, observe } from './observe.ts';
import type { Mount } from './openapi/mounted-routes.ts';
import {
  fhirError,
  oauthError,
  problemList,
  retrievalError,
  statusError,
  submissionError,
} from './replies/error-shapes.ts';
import { actionRoutes } from './routes/actions.ts';
import { answerRoutes } from './routes/answers.ts';
import { auditRoutes } from './routes/audit.ts';
import { authorizationRoutes } from './routes/authorizations.ts';
import { carrierWebhookRoutes } from './routes/carrier-webhooks.ts';
import { comparisonRoutes } from './routes/comparison.ts';
import { docsRoutes } from './routes/docs.ts';
import { documentSearchRoutes } from './routes/document-search.ts';
import { discoveryRoutes } from './routes/fhir-discovery.ts';
import { fhirReadRoutes } from './routes/fhir-reads.ts';
import { healthcheckRoutes } from './routes/healthcheck.ts';
import { inboundRoutes } from './routes/inbound.ts';
import { metadataRoutes } from './routes/metadata.ts';
import { healthRoutes, metricsRoutes } from './routes/monitoring.ts';
import { packetRoutes } from './routes/packets.ts';
import { previewRoutes } from './routes/previews.ts';
import { rawX12Routes } from './routes/raw-x12.ts';
import { requestRoutes } from './routes/requests.ts';
import { retrievalRoutes } from './routes/retrieval.ts';
import { routingRoutes } from './routes/routing.ts';
import { sessionRoutes } from './routes/session.ts';
import { statusRoutes } from './routes/status.ts';
import { statusListRoutes } from './routes/status-list.ts';
import { submissionListRoutes } from './routes/submission-list.ts';
import { submissionRoutes } from './routes/submissions.ts';
import { submitAttachmentRoutes } from './routes/submit-attachment.ts';
import { taskRoutes } from './routes/tasks.ts';
import { timelineRoutes } from './routes/timeline.ts';
import { tokenRoutes } from './routes/token.ts';
import { translateRoutes } from './routes/translate.ts';
import { unsolicitedClaimRoutes } from './routes/unsolicited-claim.ts';
import { uploadRoutes } from './routes/uploads.ts';
import { validateCodeRoutes } from './routes/validate-code.ts';
import { acceptSession } from './session.ts';
import { slowSenderGuard } from './slow-sender.ts';

const ATTACHMENTS = '/medicalnetwork/attachments';

const notFound: RequestHandler = () => {
  throw refuse(404, 'not-found', 'There is no such route.');
};

export function createApp(context: Context): Express {
  const app = express().disable('x-powered-by').disable('etag').set('trust proxy', context.settings.trustedProxies);
  app.use(observe(context));
  app.use((_, response, next) => {
    // Replies hold patient data, and documents that a browser must not run.
    response.set({ 'Cache-Control': 'no-store', 'X-Content-Type-Options': 'nosniff' });
    response.set('Content-Security-Policy', "default-src 'none'; frame-ancestors 'none'; sandbox");
    // A busy connection is never idle, and would otherwise be cut in the middle of some later call.
    if (context.draining.aborted) response.set('Connection', 'close');
    next();
  });

  app.use(context.audit.watch);

  const bearer = authenticate(context.tokens);
  const session = acceptSession(context);
  const { limits, sandbox } = context.settings;
  const throttle = sandbox ? [] : [clientThrottle(limits, context.clock)];
  const mounts: Mount[] = [];
  function mount(path: string, shape: ErrorShape, ...handlers: RequestHandler[]): void {
    mounts.push({ path, shape, handlers, needsToken: handlers.includes(bearer) });
    const throttled = handlers.flatMap((handler) => (handler === bearer ? [bearer, ...throttle] : handler));
    // In a router of their own, the handlers share one match of the path.
    const group = Router().use(
      mountedAt(path),
      hostGuard(sandbox),
      slowSenderGuard(limits, shape),
      ...throttled,
      notFound,
      renderFailure(shape, context.log, limits.problems),
    );
    app.use(path, group);
  }
  if (context.settings.role === 'worker') {
    mount('/metrics', problemList, bearer, metricsRoutes(context));
    mount('/', problemList, healthRoutes(context));
    return app;
  }
  mount('/apip/auth/v2', oauthError, tokenRoutes(context));
  mount(
    `${ATTACHMENTS}/submission/v1`,
    submissionError,
    session,
    bearer,
    uploadRoutes(context),
    rawX12Routes(context),
    statusListRoutes(context),
    healthcheckRoutes(context, 'Submission'),
  );
  mount(
    `${ATTACHMENTS}/status/v1`,
    statusError,
    bearer,
    healthcheckRoutes(context, 'Status'),
    metadataRoutes(context),
    statusRoutes(context),
  );
  mount(
    `${ATTACHMENTS}/retrieval/v1`,
    retrievalError,
    bearer,
    healthcheckRoutes(context, 'Retrieval'),
    retrievalRoutes(context),
  );
  // These few paths need no token, and leave the rest of /fhir and of the root to the mounts below.
  const discovery = discoveryRoutes(context, mounts);
  mounts.push({ path: '/', shape: fhirError, handlers: [discovery], needsToken: false });
  app.use(discovery.use(renderFailure(fhirError, context.log)));
  mount('/webhooks', problemList, carrierWebhookRoutes(context));
  mount(
    '/fhir',
    fhirError,
    bearer,
    submitAttachmentRoutes(context),
    fhirReadRoutes(context),
    documentSearchRoutes(context),
    validateCodeRoutes(),
    unsolicitedClaimRoutes(context),
    taskRoutes(context),
    authorizationRoutes(context),
  );
  mount('/v1/session', problemList, sessionRoutes(context));
  mount('/console', problemList, consolePages());
  mount(
    '/v1',
    problemList,
    session,
    bearer,
    translateRoutes(context),
    submissionRoutes(context),
    inboundRoutes(context),
    requestRoutes(context),
    answerRoutes(context),
    packetRoutes(context),
    submissionListRoutes(context),
    timelineRoutes(context),
    previewRoutes(context),
    actionRoutes(context),
    routingRoutes(context),
    comparisonRoutes(context),
    auditRoutes(context),
  );
  mount('/metrics', problemList, bearer, metricsRoutes(context));
  mount('/', problemList, healthRoutes(context), docsRoutes(mounts));
  return app;
}
