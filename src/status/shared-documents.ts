import { stat } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import { type DocumentStorage, folderStorage } from './document-storage.ts';

export async function storageAt(written: string): Promise<DocumentStorage> {
  const url = new URL(written);
  if (url.protocol === 's3:') return (await import('./bucket-storage.ts')).bucketStorage(url);
  const folder = fileURLToPath(url);
  // Making it would hide a share that is not mounted.
  if (!(await stat(folder).catch(() => undefined))?.isDirectory()) throw new Error(`${folder} is not a folder.`);
  return folderStorage(folder);
}
