import { mkdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Express } from 'express';
import { v7 as uuid } from 'uuid';
import type { Settings } from '../config/settings.ts';
import { openChannels } from '../delivery/channels/index.ts';
import { instant } from '../delivery/clock.ts';
import { DELIVER, deliver } from '../delivery/deliver.ts';
import { dispatchPaper } from '../delivery/dispatch/dispatch.ts';
import { DISPATCH } from '../delivery/dispatch/job.ts';
import { awaitingAcknowledgments } from '../delivery/inbound/awaiting.ts';
import { AWAIT_ACKNOWLEDGMENT, flagOverdue } from '../delivery/inbound/overdue.ts';
import { POLL_REPLIES, pollReplies } from '../delivery/inbound/poll.ts';
import { createLog } from '../delivery/log.ts';
import { ASSIGN_REQUESTS, assignWaitingRequests } from '../delivery/requests/ownership.ts';
import { REMIND, remind } from '../delivery/requests/reminder.ts';
import { applyRetention, RETENTION } from '../delivery/retention.ts';
import type { Services } from '../delivery/services.ts';
import { startSweeping } from '../delivery/sweep.ts';
import { sendWebhook } from '../delivery/webhooks/send.ts';
import { startWorker } from '../delivery/worker.ts';
import { readClients } from '../status/clients.ts';
import { enrolClients } from '../status/enrol.ts';
import { WEBHOOK } from '../status/events.ts';
import { checkFormat } from '../status/format.ts';
import { isMixed, openKeyring, sealStore } from '../status/sealing/unlock.ts';
import { tryLock } from '../status/sqlite/lock.ts';
import { openStore } from '../status/store.ts';
import { createApp } from './app.ts';
import { openAuditTrail } from './audit-trail.ts';
import { loginThrottle, unthrottled } from './login-throttle.ts';
import { messageClasses } from './message-classes.ts';
import { createMetrics } from './metrics.ts';
import { closeServer, createServer, listen } from './server.ts';
import { createTokens } from './tokens.ts';

export interface Gateway {
  url: string;
  /** Lets requests and deliveries under way finish for up to `graceMs`, then breaks them off. */
  stop(graceMs?: number): Promise<void>;
}

export interface Surroundings extends Pick<Services, 'clock' | 'random' | 'log'> {
  newId(): string;
}

export function realSurroundings({ logLevel }: Settings): Surroundings {
  return { clock: Date.now, random: Math.random, newId: () => uuid(), log: createLog(logLevel) };
}

/** A gateway at work, with no server of its own. */
interface OpenGateway {
  app: Express;
  /** From here on /readyz fails, while calls are still taken. */
  announceStop(): void;
  /** Comes after the last call. Deliveries under way have `graceMs` to finish. */
  close(graceMs: number): Promise<void>;
}

/** Opens the store and starts the worker. If a step fails, the earlier ones are undone. */
export async function openGateway(settings: Settings, { newId, ...surroundings }: Surroundings): Promise<OpenGateway> {
  const { clock } = surroundings;
  const undo: ((graceMs: number) => unknown)[] = [];
  async function close(graceMs: number): Promise<void> {
    for (const step of undo.splice(0).reverse()) await step(graceMs);
  }

  try {
    await checkFormat(settings.data);
    await mkdir(settings.data, { recursive: true, mode: 0o700 });
    const lock = tryLock(join(settings.data, 'gateway.lock'));
    if (!lock)
      throw new Error(`Another gateway is using ${settings.data}. Stop it, or choose another folder with --data.`);
    undo.push(lock.release);

    const onDisk = await openStore(settings.data, newId, settings);
    undo.push(onDisk.close);
    if (settings.role !== 'all' && !settings.documentsUrl) {
      surroundings.log.warn(
        'Documents over 256 kB stay in this data folder, where other instances may not find them. Set STAPLE_DOCUMENTS_URL.',
      );
    }
    const keyring = await openKeyring(onDisk, settings.encryption?.keys ?? []);
    if (keyring && isMixed(keyring)) {
      surroundings.log.warn('Some stored data is not yet encrypted with the newest key. Run "staple rekey".');
    }
    const store = sealStore(onDisk, keyring);
    await enrolClients(store, settings, instant(clock()));
    if ((await readClients(store.database)).every(({ removedAt }) => removedAt)) {
      surroundings.log.warn('There are no clients, so nobody can call. Use "staple clients add", or --sandbox.');
    }
    // Whatever is here belongs to requests that the last process never answered.
    const scratchFolder = join(settings.data, 'scratch');
    await rm(scratchFolder, { recursive: true, force: true });
    await mkdir(scratchFolder, { mode: 0o700 });

    const services: Services = {
      ...surroundings,
      settings,
      store,
      channels: awaitingAcknowledgments(openChannels(settings.payers, clock), { ...surroundings, settings, store }),
    };
    const audit = openAuditTrail(services);
    undo.push(audit.flush);
    const tokens = await createTokens(services);
    const handlers = {
      [RETENTION]: await applyRetention(services),
      [DELIVER]: deliver(services),
      [DISPATCH]: dispatchPaper(services),
      [WEBHOOK]: sendWebhook(services),
      [POLL_REPLIES]: await pollReplies(services),
      [AWAIT_ACKNOWLEDGMENT]: flagOverdue(services),
      [ASSIGN_REQUESTS]: await assignWaitingRequests(services),
      [REMIND]: remind(services),
    };
    const worker = await startWorker(services, handlers);
    const sweeper = startSweeping(services);
    undo.push((graceMs) => Promise.all([worker.stop(graceMs), sweeper.stop()]));

    const metrics = createMetrics(services, Object.keys(handlers));
    const drain = new AbortController();
    const app = createApp({
      ...services,
      audit,
      tokens,
      loginThrottle: settings.sandbox ? unthrottled : loginThrottle(clock),
      worker,
      metrics,
      draining: drain.signal,
      scratchFolder: { path: scratchFolder, sealed: Boolean(keyring) },
    });
    return { app, announceStop: () => drain.abort(), close };
  } catch (cause) {
    await close(0);
    throw cause;
  }
}

/** Opens the gateway, and listens. */
export async function startGateway(settings: Settings, surroundings: Surroundings): Promise<Gateway> {
  const classes = messageClasses();
  const server = await createServer(settings, classes.options);
  const gateway = await openGateway(settings, surroundings);
  classes.adopt(gateway.app);
  const url = await listen(server.on('request', gateway.app), settings).catch(async (cause: unknown) => {
    await gateway.close(0);
    throw cause;
  });
  const { noticeSeconds, graceSeconds } = settings.shutdown;
  let isStopping = false;

  async function stop(graceMs = graceSeconds * 1000): Promise<void> {
    if (isStopping) return;
    isStopping = true;
    gateway.announceStop();
    surroundings.log.info('stopping');
    // Time for a load balancer to see /readyz fail.
    if (graceMs > 0 && noticeSeconds > 0) await sleep(noticeSeconds * 1000);
    await closeServer(server, graceMs);
    await gateway.close(graceMs);
  }
  return { url, stop };
}
