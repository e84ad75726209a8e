import { createHmac, randomBytes } from 'node:crypto';
import { BrokenSeal, decrypt, deriveKey, encrypt, NONCE_BYTES } from '../../disk/cipher.ts';

/** What is derived from one secret of the settings. The id reveals nothing of it. */
export interface Key {
  id: string;
  values: Buffer;
  matches: Buffer;
  matchNonces: Buffer;
  files: Buffer;
}

export interface Keyring {
  /** Seals what is written. */
  current: Key;
  /** The keys that stored data may be sealed with, the current one first. */
  inUse: readonly Key[];
  /** Some of the store is from before the first key. Otherwise, what is not sealed is not believed. */
  hasClear: boolean;
}

export const KEY_ID_LENGTH = 16;

export function keyOf(secret: Buffer): Key {
  const derive = (purpose: string): Buffer => deriveKey(secret, `staple ${purpose}`);
  return {
    id: derive('id').toString('hex').slice(0, KEY_ID_LENGTH),
    values: derive('values'),
    matches: derive('matches'),
    matchNonces: derive('match nonces'),
    files: derive('files'),
  };
}

/** The key whose id a stored value starts with, or undefined for a value from before the first key. */
export function sealerOf({ inUse, hasClear }: Keyring, stored: string | Buffer): Key | undefined {
  const id = typeof stored === 'string' ? stored.slice(0, KEY_ID_LENGTH) : stored.toString('latin1', 0, KEY_ID_LENGTH);
  const key = inUse.find((one) => one.id === id);
  if (!key && !hasClear) throw new BrokenSeal();
  return key;
}

/** The key's id, a nonce, the ciphertext and its tag. Text stays text, in base64. */
export function sealValue({ id, values }: Key, value: string | Uint8Array, binding: string): string | Buffer {
  const nonce = randomBytes(NONCE_BYTES);
  if (typeof value !== 'string') return Buffer.concat([Buffer.from(id), nonce, encrypt(values, nonce, value, binding)]);
  return id + Buffer.concat([nonce, encrypt(values, nonce, Buffer.from(value), binding)]).toString('base64');
}

/** The nonce is a keyed hash of the text, so equal texts are stored alike, and an index can find them. */
export function sealForMatching({ id, matches, matchNonces }: Key, text: string, column: string): string {
  const nonce = createHmac('sha256', matchNonces).update(`${column} ${text}`).digest().subarray(0, NONCE_BYTES);
  return id + Buffer.concat([nonce, encrypt(matches, nonce, Buffer.from(text), column)]).toString('base64');
}

export function unsealValue(
  keyring: Keyring,
  use: 'values' | 'matches',
  stored: string | Buffer,
  binding: string,
): string | Buffer {
  const key = sealerOf(keyring, stored);
  if (!key) return stored;
  const isText = typeof stored === 'string';
  const sealed = isText ? Buffer.from(stored.slice(KEY_ID_LENGTH), 'base64') : stored.subarray(KEY_ID_LENGTH);
  const plain = decrypt(key[use], sealed.subarray(0, NONCE_BYTES), sealed.subarray(NONCE_BYTES), binding);
  return isText ? plain.toString() : plain;
}
