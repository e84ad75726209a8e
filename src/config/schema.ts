import { z } from 'zod';
import { channelSchema } from './channel-settings.ts';
import { clientSchema } from './client-settings.ts';
import { fhirSchema, publicUrl } from './fhir-settings.ts';
import { limitsSchema } from './limit-settings.ts';
import { machineSettings } from './machine-settings.ts';
import { networkSettings } from './network-settings.ts';
import { outboundSchema } from './outbound-settings.ts';
import { faxSchema, mailSchema, printingSchema } from './paper-settings.ts';
import { payerRuleKeys } from './payer-rules.ts';
import { privacySettings } from './privacy-settings.ts';
import { amount, block, choice, count, flag, text } from './value-types.ts';

const payer = block({
  id: text,
  name: text.optional(),
  accepts: z.array(choice(['solicited', 'unsolicited']), 'Expected a list, such as [unsolicited].').optional(),
  channel: channelSchema.optional(),
  ...payerRuleKeys,
}).refine(({ ccda, channel }) => !(ccda && channel?.type === 'pickup'), {
  path: ['ccda'],
  message: 'A payer that picks up gets the documents as they came, so they cannot be wrapped.',
});

function listById<Entry extends z.ZodType<{ id: string }>>(entry: Entry): z.ZodDefault<z.ZodArray<Entry>> {
  return z
    .array(entry, 'Expected a list.')
    .superRefine((entries, context) => {
      entries.forEach(({ id }, index) => {
        if (entries.findIndex((other) => other.id === id) === index) return;
        context.addIssue({ code: 'custom', path: [index, 'id'], message: `"${id}" is listed twice.` });
      });
    })
    .default([]);
}

const SECONDS = 'Expected seconds, from 0 to 3600.';
const PORT = 'Expected a port from 0 to 65535.';

export const settingsSchema = block({
  host: text.default('127.0.0.1'),
  port: z.coerce.number(PORT).int(PORT).min(0, PORT).max(65535, PORT).default(8275),
  ...networkSettings,
  ...machineSettings,
  ...privacySettings,
  publicUrl: publicUrl.optional(),
  outbound: outboundSchema,
  fhir: fhirSchema,
  trustRoots: text.optional(),
  data: text.optional(),
  logLevel: choice(['debug', 'info', 'warn', 'error', 'silent']).default('info'),
  clients: listById(clientSchema),
  payers: listById(payer),
  fax: faxSchema.optional(),
  mail: mailSchema.optional(),
  printing: printingSchema.optional(),
  defaults: z.unknown().optional(),
  predefinedValues: flag.default(false),
  limits: limitsSchema,
  requests: block({ dueSoonDays: amount.max(365, 'Expected at most a year.').default(3) }).prefault({}),
  shutdown: block({
    noticeSeconds: z.coerce.number(SECONDS).min(0, SECONDS).max(3600, SECONDS).default(0),
    graceSeconds: z.coerce.number(SECONDS).min(0, SECONDS).max(3600, SECONDS).default(10),
  }).prefault({}),
  sweepAfterHours: amount.max(168, 'Expected at most a week.').default(6),
  delivery: block({
    concurrencyPerPayer: count.default(8),
    firstRetrySeconds: amount.default(5),
    longestRetrySeconds: amount.default(900),
    fallBackAfterHours: amount.default(24),
    settleSeconds: amount.default(120),
    giveUpAfterHours: amount.default(72),
    acknowledgeWithinHours: amount.max(8760, 'Expected at most a year.').default(24),
  }).prefault({}),
});

export type WrittenSettings = z.output<typeof settingsSchema>;
export type { Client } from './client-settings.ts';
export type Limits = WrittenSettings['limits'];
export type DeliverySettings = WrittenSettings['delivery'];
