import { setTimeout as sleep } from 'node:timers/promises';
import { Router } from 'express';
import { z } from 'zod';
import { probeStore } from '../../status/probe.ts';
import { requireRole } from '../authenticate.ts';
import type { Context } from '../context.ts';
import { allowOnly, refuse } from '../failure.ts';
import { operation } from '../openapi/operation.ts';

/** Anyone may ask, so one probe of the store answers all who do within this time. */
const PROBE_GOOD_FOR_MS = 1000;
/** A store that takes longer is not ready, and a load balancer is better told so than kept waiting. */
const PROBE_PATIENCE_MS = 5000;

const LIVE = operation({
  id: 'checkLive',
  tag: 'Service',
  summary: 'Check that the process answers',
  reply: { description: 'It does, whatever the state of the store.', body: z.object({ status: z.literal('live') }) },
});

const READY = operation({
  id: 'checkReady',
  tag: 'Service',
  summary: 'Check that submissions can be taken',
  reply: { description: 'The store can be written.', body: z.object({ status: z.literal('ready') }) },
  refusals: { 503: 'The gateway is stopping, or the store cannot be written.' },
});

const METRICS = operation({
  id: 'getMetrics',
  tag: 'Service',
  summary: 'Get the metrics',
  description: 'For the role operator.',
  reply: { description: "In Prometheus's text format.", body: { 'text/plain': z.string() } },
});

async function tooLate(): Promise<never> {
  await sleep(PROBE_PATIENCE_MS, undefined, { ref: false });
  throw Object.assign(new Error('The store did not answer in time'), { code: 'STORE_SILENT' });
}

export function healthRoutes({ store, log, draining }: Context): Router {
  let probing: Promise<boolean> | undefined;
  async function probe(): Promise<boolean> {
    // No other starts until this one has ended: on a share that hangs, each would hold one of Node's few threads.
    const trial = probeStore(store).finally(() => {
      setTimeout(() => {
        probing = undefined;
      }, PROBE_GOOD_FOR_MS).unref();
    });
    try {
      await Promise.race([trial, tooLate()]);
      return true;
    } catch (fault) {
      log.error({ fault }, 'store not writable');
      return false;
    }
  }

  const router = Router();
  router
    .route('/healthz')
    .get(LIVE, (_, response) => void response.json({ status: 'live' }))
    .all(allowOnly('GET'));
  router
    .route('/readyz')
    .get(READY, async (_, response) => {
      if (draining.aborted) throw refuse(503, 'draining', 'The gateway is stopping.');
      probing ??= probe();
      if (!(await probing)) throw refuse(503, 'store-unavailable', 'The store cannot be written.');
      response.json({ status: 'ready' });
    })
    .all(allowOnly('GET'));
  return router;
}

/** Mounted at its own path. It holds no patient data, but it does tell which payers get how much. */
export function metricsRoutes({ metrics }: Context): Router {
  const router = Router();
  router
    .route('')
    .get(METRICS, requireRole('operator'), async (_, response) => {
      const text = await metrics.render();
      response.set('Content-Type', metrics.contentType).end(text);
    })
    .all(allowOnly('GET'));
  return router;
}
