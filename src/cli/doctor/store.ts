import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Settings } from '../../config/settings.ts';
import { faultCode } from '../../delivery/log.ts';
import { readClients } from '../../status/clients.ts';
import { formatOf, refuseMoved, unfinishedMove } from '../../status/format.ts';
import { FORMAT } from '../../status/migrations/index.ts';
import { keyOf } from '../../status/sealing/keyring.ts';
import { CLEAR, readSeals } from '../../status/sealing/seals.ts';
import { openSqlite } from '../../status/sqlite/open.ts';
import { DATABASE_FILE } from '../../status/store.ts';
import { type Finding, failed, ok, warned } from './finding.ts';
import { checkFolder, checkPrivate } from './paths.ts';

const SHORTEST_SECRET = 16;

interface Stored {
  /** Those made with `staple clients add`. */
  clients: number;
  keyIds: string[];
}

/** Not through `openStore`, which would upgrade the folder. */
async function readStored(file: string): Promise<Stored> {
  const database = openSqlite(file);
  try {
    const clients = (await readClients(database)).filter(({ origin, removedAt }) => origin === 'command' && !removedAt);
    const keyIds = await readSeals(database);
    return { clients: clients.length, keyIds };
  } finally {
    await database.destroy();
  }
}

/** What is stored, or else a finding that says why it was not read. */
async function lookInside({ data, databaseUrl }: Settings): Promise<Stored | Finding> {
  if (databaseUrl) return ok('databaseUrl', 'PostgreSQL was not called, so its clients and keys are not checked.');
  const file = join(data, DATABASE_FILE);
  if (!existsSync(file)) return { clients: 0, keyIds: [] };
  if (unfinishedMove(data)) {
    return failed('data', 'Its move to PostgreSQL was cut off.', 'Run the same "staple migrate" again.');
  }
  try {
    refuseMoved(data);
  } catch {
    return failed('data', 'Its records were moved to PostgreSQL.', 'Set STAPLE_DATABASE_URL.');
  }
  try {
    const format = await formatOf(data);
    if (format > FORMAT) return failed('data', 'A newer Staple wrote this folder.', 'Upgrade staple-gateway.');
    if (format === FORMAT) return await readStored(file);
    return warned('data', 'The next start upgrades this folder.', 'Run "staple backup" first, and this again after.');
  } catch (cause) {
    return failed('data', `${file} cannot be read (${faultCode(cause)}).`, 'Check its owner, or restore a backup.');
  }
}

function checkEncryption({ encryption }: Settings, used: readonly string[]): Finding {
  const given = (encryption?.keys ?? []).map((secret) => keyOf(secret).id);
  const missing = used.filter((id) => id !== CLEAR && !given.includes(id));
  if (missing.length > 0) {
    const fact = `The data is encrypted with key ${missing.join(' and ')}, which the settings lack.`;
    return failed('encryption', fact, 'Add it to encryption.keys or STAPLE_ENCRYPTION_KEYS.');
  }
  if (given.length === 0) {
    const remedy = 'Unless the disk is encrypted, set encryption.keys to a key from "openssl rand -base64 32".';
    return warned('encryption', 'Patient data is stored in the clear.', remedy);
  }
  if (used.every((id) => id === given[0])) return ok('encryption', `What is stored from now on uses key ${given[0]}.`);
  return warned('encryption', 'Some data is not under the newest key.', 'Stop the gateway, and run "staple rekey".');
}

/** `stored` is undefined where the store was not read. */
function checkClients({ clients, sandbox }: Settings, stored: number | undefined): Finding[] {
  if (clients.size === 0 && stored === 0) {
    return [warned('clients', 'There are none, so nobody can call.', 'Add one with "staple clients add".')];
  }
  const weak = [...clients.values()].filter(({ secret }) => !sandbox && secret && secret.length < SHORTEST_SECRET);
  const remedy = 'Use one from "openssl rand -base64 32".';
  return [
    ok('clients', `${clients.size} in the settings${stored ? `, and ${stored} from "staple clients add"` : ''}.`),
    ...weak.map(({ id }) => warned(`client ${id}`, `Its secret is under ${SHORTEST_SECRET} characters.`, remedy)),
  ];
}

/** The data folder, and whether the settings' keys and clients fit what it holds. */
export async function checkStore(settings: Settings): Promise<Finding[]> {
  const { data, documentsUrl } = settings;
  const findings = [await checkFolder('data', data), ...(await checkPrivate('data', data))];
  if (documentsUrl?.startsWith('file:')) findings.push(await checkFolder('documentsUrl', fileURLToPath(documentsUrl)));
  else if (documentsUrl) findings.push(ok('documentsUrl', 'The bucket was not called.'));
  const inside = await lookInside(settings);
  if ('verdict' in inside) findings.push(inside);
  const stored = 'verdict' in inside ? undefined : inside;
  return [...findings, checkEncryption(settings, stored?.keyIds ?? []), ...checkClients(settings, stored?.clients)];
}
