import { readFile } from 'node:fs/promises';
import { type Client, clientSchema, profileOf, type Role } from '../config/client-settings.ts';
import { type Flags, loadSettings, type Settings } from '../config/settings.ts';
import {
  findClient,
  ownsRecords,
  readClients,
  removeClient,
  type StoredClient,
  saveClient,
} from '../status/clients.ts';
import { hashCost, hashSecret, newClientSecret, newWebhookSecret } from '../status/secrets.ts';
import { hasStore, openRecords, type Records } from '../status/store.ts';
import type { Database } from '../status/tables.ts';
import { type Listed, printClients, printCredentials } from './client-report.ts';
import { atPath, UsageError } from './usage.ts';

export interface ClientOptions extends Flags {
  json?: boolean;
  role?: Role;
  payerId?: string[];
  npi?: string[];
  submitterId?: string;
  defaultPayer?: string;
  jwks?: string;
  scope?: string[];
  /** False for --no-webhook. */
  webhook?: string | false;
  adopt?: boolean;
}

const FLAGS: Record<string, string> = { payerIds: '--payer-id', npis: '--npi', keys: '--jwks', scopes: '--scope' };

async function withRecords<Result>(settings: Settings, use: (records: Records) => Promise<Result>): Promise<Result> {
  const records = await atPath('open', settings.data, () => openRecords(settings.data, settings));
  return use(records).finally(records.close);
}

/** Puts the text of the key file in the place of its path. */
async function withKeysRead(options: ClientOptions): Promise<ClientOptions> {
  const { jwks: path } = options;
  return path ? { ...options, jwks: (await atPath('read', path, () => readFile(path, 'utf8'))) || '[]' } : options;
}

/** Lays the options over a client, by the rules of the settings file. An empty value clears what was there. */
function described(before: Partial<Client>, options: ClientOptions): Pick<StoredClient, 'client' | 'webhook'> {
  const role = options.role ?? before.role;
  const kept = role === before.role ? before : {};
  const parsed = clientSchema.safeParse({
    id: before.id,
    secret: 'made later',
    role,
    payerIds: options.payerId ?? kept.payerIds,
    npis: options.npi ?? kept.npis,
    submitterId: (options.submitterId ?? before.submitterId) || undefined,
    defaultPayer: (options.defaultPayer ?? before.defaultPayer) || undefined,
    keys: (options.jwks ?? before.keys) || undefined,
    scopes: options.scope?.length === 0 ? undefined : (options.scope ?? before.scopes),
    webhook: options.webhook ? { url: options.webhook, secret: newWebhookSecret() } : undefined,
  });
  if (parsed.success) return { client: profileOf(parsed.data), webhook: parsed.data.webhook };
  const faults = parsed.error.issues.map(
    ({ path: [key], message }) => `${FLAGS[String(key)] ?? `--${String(key)}`}: ${message}`,
  );
  throw new UsageError(faults.join('\nstaple: '));
}

function inSettingsFile(id: string): Error {
  return new Error(`"${id}" comes from the gateway's settings. Change it there, and restart the gateway.`);
}

/** Changes a client that `staple clients add` made, in one commit, which a running gateway sees at once. */
async function change<Result>(
  id: string,
  settings: Settings,
  step: (transaction: Database, stored: StoredClient) => Promise<Result>,
): Promise<Result> {
  const unknown = (): Error =>
    settings.clients.has(id) ? inSettingsFile(id) : new Error(`There is no client "${id}" in ${settings.data}.`);
  if (!hasStore(settings)) throw unknown();
  return withRecords(settings, (records) =>
    records.commit(async (transaction) => {
      const stored = await findClient(transaction, id);
      if (!stored) throw unknown();
      if (stored.origin === 'settings') throw inSettingsFile(id);
      return step(transaction, stored);
    }),
  );
}

export async function add(id: string, options: ClientOptions): Promise<void> {
  if (!/^\w[\w.@-]{0,63}$/.test(id)) throw new UsageError('a client id is up to 64 letters, digits and . _ @ -');
  const entry = described({ id }, await withKeysRead(options));
  const settings = await loadSettings(options, process.env);
  if (settings.clients.has(id)) throw inSettingsFile(id);
  const secret = newClientSecret();
  const secretHash = await hashSecret(secret, hashCost(settings));
  await withRecords(settings, (records) =>
    records.commit(async (transaction) => {
      const existing = await findClient(transaction, id);
      if (existing?.origin === 'settings') throw inSettingsFile(id);
      if (existing) throw new Error(`"${id}" exists already. For a new secret, use "staple clients rotate".`);
      if (!options.adopt && (await ownsRecords(transaction, id))) {
        throw new Error(
          `"${id}" is the id of a removed client. Choose another, or use --adopt to take over its submissions.`,
        );
      }
      await saveClient(transaction, { ...entry, origin: 'command', secretHash });
    }),
  );
  const credentials = { id, secret, webhookSecret: entry.webhook?.secret };
  printCredentials(`Added the ${entry.client.role} "${id}" to ${settings.data}.`, credentials, options);
}

export async function update(id: string, options: ClientOptions): Promise<void> {
  const { role, payerId, npi, submitterId, defaultPayer, webhook, jwks, scope } = options;
  if ([role, payerId, npi, submitterId, defaultPayer, webhook, jwks, scope].every((value) => value === undefined)) {
    throw new UsageError('say what to change, such as --webhook URL');
  }
  const changes = await withKeysRead(options);
  const webhookSecret = await change(id, await loadSettings(options, process.env), async (transaction, stored) => {
    const entry = described(stored.client, changes);
    const changed = webhook === undefined ? { client: entry.client } : { ...entry, webhookGoneAt: undefined };
    await saveClient(transaction, { ...stored, ...changed });
    return entry.webhook?.secret;
  });
  printCredentials(`Updated "${id}".`, { id, webhookSecret }, options);
}

export async function rotate(id: string, options: ClientOptions): Promise<void> {
  const settings = await loadSettings(options, process.env);
  const secret = newClientSecret();
  const secretHash = await hashSecret(secret, hashCost(settings));
  await change(id, settings, (transaction, stored) => saveClient(transaction, { ...stored, secretHash }));
  printCredentials(`The old secret of "${id}" and its tokens no longer work.`, { id, secret }, options);
}

export async function remove(id: string, options: ClientOptions): Promise<void> {
  const settings = await loadSettings(options, process.env);
  await change(id, settings, (transaction, stored) => removeClient(transaction, stored, new Date().toISOString()));
  printCredentials(`Removed "${id}". Its submissions are kept, and are still delivered.`, { id }, options);
}

export async function list(options: ClientOptions): Promise<void> {
  const settings = await loadSettings(options, process.env);
  const stored = hasStore(settings) ? await withRecords(settings, ({ database }) => readClients(database)) : [];
  const listed = new Map<string, Listed>(stored.filter((one) => !one.removedAt).map((one) => [one.client.id, one]));
  // The store has the file's clients as of the gateway's last start. These have been written in since.
  for (const [id, written] of settings.clients) {
    if (!listed.has(id)) listed.set(id, { client: profileOf(written), origin: 'settings', webhook: written.webhook });
  }
  if (listed.size === 0) console.error(`There are no clients in ${settings.data}. Use "staple clients add".`);
  printClients([...listed.values()], options);
}
