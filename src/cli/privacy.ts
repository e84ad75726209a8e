import { randomUUID } from 'node:crypto';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { type Flags, loadSettings, type Settings } from '../config/settings.ts';
import { type AuditFilter, addAudit, auditFilter, readAudit } from '../status/audit.ts';
import { type AUDIT_FORMATS, exportAudit } from '../status/audit-export.ts';
import { hasOtherInstances } from '../status/dialects.ts';
import { rekey } from '../status/sealing/rekey.ts';
import { openKeyring } from '../status/sealing/unlock.ts';
import { tryLock } from '../status/sqlite/lock.ts';
import { hasStore, openRecords, openStore } from '../status/store.ts';
import { atPath, EXIT, UsageError } from './usage.ts';

async function openExisting<Opened>(settings: Settings, open: () => Promise<Opened>): Promise<Opened> {
  const { data } = settings;
  if (!hasStore(settings)) {
    throw new UsageError(`${data} holds no store. Give the gateway's --config, --data or --sandbox.`);
  }
  return atPath('open', data, open);
}

export async function auditCommand(
  options: Flags & AuditFilter & { format: (typeof AUDIT_FORMATS)[number] },
): Promise<void> {
  const filter = auditFilter.safeParse(options);
  if (!filter.success) {
    throw new UsageError(filter.error.issues.map(({ path, message }) => `--${path.join()} ${message}.`).join(' '));
  }
  const settings = await loadSettings(options, process.env);
  const records = await openExisting(settings, () => openRecords(settings.data, settings));
  const lines = exportAudit(readAudit(records.database, filter.data), options.format);
  await pipeline(lines, process.stdout, { end: false }).finally(records.close);
}

export async function rekeyCommand(flags: Flags): Promise<number> {
  const settings = await loadSettings(flags, process.env);
  const store = await openExisting(settings, () => openStore(settings.data, randomUUID, settings));
  const lock = tryLock(join(settings.data, 'gateway.lock'));
  try {
    if (!lock) throw new Error(`A gateway is using ${settings.data}. Stop it first.`);
    if (await hasOtherInstances(store.database))
      throw new Error('Gateways are using the database. Stop them all first.');
    const keyring = await openKeyring(store, settings.encryption?.keys ?? []);
    if (!keyring) throw new UsageError('No key is set. Give one in encryption.keys or STAPLE_ENCRYPTION_KEYS.');
    await rm(join(settings.data, 'scratch'), { recursive: true, force: true });
    const { rows, files, damaged } = await rekey(store, keyring);
    const at = new Date().toISOString();
    await store.commit((transaction) => addAudit(transaction, { at, actor: 'staple', action: 'rekey' }));

    process.stdout.write(`Encrypted ${rows} rows and ${files} files with key ${keyring.current.id}.\n`);
    for (const place of damaged) process.stderr.write(`Damaged, and left as it is: ${place}\n`);
    if (damaged.length > 0)
      process.stderr.write('Keep the old keys. Restore these from a backup, and run this again.\n');
    else process.stdout.write('This folder needs no other key now. Older backups still need theirs.\n');
    return damaged.length > 0 ? EXIT.refused : EXIT.done;
  } finally {
    await store.close();
    lock?.release();
  }
}
