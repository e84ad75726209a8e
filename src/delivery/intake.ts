import type { Client } from '../config/schema.ts';
import type { StagedBlob } from '../status/blobs.ts';
import type { NewJob } from '../status/jobs.ts';
import { type Arrival, type Receipt, receive } from '../status/receive.ts';
import type { RepeatRule } from '../status/repeats.ts';
import { requestsAnswered } from '../status/requests/find.ts';
import type { Route } from '../status/tables.ts';
import { type Format, hasErrors, type Problem, type Submission, warning } from '../translate/index.ts';
import { instant } from './clock.ts';
import { deliveryJob } from './deliver.ts';
import { dispatchJob } from './dispatch/job.ts';
import { missingSignatures } from './requests/filling.ts';
import { channelTo, replyUrlOf } from './requests/reply-url.ts';
import { firstRoute, type Routes, route } from './routing.ts';
import type { Services } from './services.ts';
import { type Vetting, vet } from './vetting.ts';

export interface Offer extends Pick<Arrival, 'alongside' | 'stated'> {
  /** With the address that it calls from, for the audit trail. */
  client: Client & { address?: string | null };
  /** Who sends it, where that is not the client. */
  sender?: Arrival['sender'];
  format: Format;
  submission: Submission;
  repeat: RepeatRule;
  original?: StagedBlob;
  /** The route that a person chose. */
  only?: Route;
  /** Follows the route's reason in the history. */
  remark?: string;
}

export type Admission = (Receipt | { outcome: 'refused' }) & { problems: Problem[]; awaitsClaim?: boolean };

const NOTHING_TO_SEND = 'There is no document, so no 275 is made, nor a fax or letter, and nothing goes to this payer.';

/** Takes on a submission that can be delivered. One that cannot is refused now, while its sender is listening. */
export async function admit(services: Services, { client, sender, only, remark, ...offer }: Offer): Promise<Admission> {
  const { settings, store, clock, log } = services;
  const { submission, format } = offer;
  const requests = await requestsAnswered(store.database, client.id, submission);
  const unsigned = await missingSignatures(submission, requests);
  const routing = route(submission, format, settings, replyUrlOf(submission, requests), only);
  if ('problem' in routing) return { outcome: 'refused', problems: [routing.problem, ...unsigned] };

  const { payerId } = routing;
  const form = routing.electronic ? channelTo(services, payerId, routing.url)?.form(format) : undefined;
  if (routing.electronic && !form) throw new Error('A routed payer has no open channel');
  const idle = submission.attachments.length === 0 && form?.to !== 'fhir';

  const take = async ({ problems, conversions, notes }: Vetting): Promise<Admission> => {
    if (hasErrors(problems) || unsigned.length > 0) return { outcome: 'refused', problems: [...unsigned, ...problems] };
    const traceId = store.newId();
    const receivedAt = instant(clock());
    const receipt = await receive(store, {
      traceId,
      clientId: client.id,
      sender: sender ?? { actor: client.id, address: client.address },
      submitterId: client.submitterId ?? submission.submitter.id ?? client.id,
      payerId,
      receivedAt,
      conversions,
      note: idle ? NOTHING_TO_SEND : [routing.reason, ...notes, remark ?? []].flat().join(' '),
      route: idle ? undefined : firstRoute(routing),
      jobs: idle ? [] : [firstJob(traceId, routing, receivedAt)],
      ...offer,
    });
    log.info({ traceId: receipt.traceId, client: client.id, payer: payerId, outcome: receipt.outcome }, 'submission');
    return { problems, awaitsClaim: submission.kind === 'unsolicited' && requests.length === 0, ...receipt };
  };
  if (idle) return take({ problems: [warning('nothing-to-send', NOTHING_TO_SEND)], conversions: [], notes: [] });
  return vet(services, offer, form, take);
}

function firstJob(traceId: string, { payerId, electronic, paper, url }: Routes, since: string): NewJob {
  const [way, ...rest] = paper;
  if (electronic || !way) return deliveryJob(traceId, payerId, since, paper, url);
  return dispatchJob({ traceId, payerId, way, rest, since, verdicts: {} });
}
