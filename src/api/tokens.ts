import { createHmac, timingSafeEqual, webcrypto } from 'node:crypto';
import { errors, type JWTPayload, jwtVerify, SignJWT } from 'jose';
import type { ClientKey } from '../config/client-keys.ts';
import type { Client } from '../config/client-settings.ts';
import type { Services } from '../delivery/services.ts';
import { findClient } from '../status/clients.ts';
import { installationKey } from '../status/keys.ts';
import { decoyHash, hashCost, secretMatches } from '../status/secrets.ts';

export interface Tokens {
  /** Gives undefined for wrong credentials. */
  issue(clientId: string, secret: string): Promise<{ token: string; seconds: number } | undefined>;
  /** For a client that has proved that it holds `key`. */
  issueScoped(clientId: string, key: ClientKey, scopes: readonly string[]): Promise<{ token: string; seconds: number }>;
  /** The client of a token that is ours and still good. Only a SMART token has scopes. */
  verify(token: string): Promise<{ client: Client; scopes?: string[] } | undefined>;
}

const SMART_SECONDS = 300;
const REMEMBERED_TOKENS = 1000;

type Claims = JWTPayload & { credential: string; scopes?: string[] };

/**
 * Tokens are signed and not stored, so they outlive a restart. Each is tied to the secret or key that earned it, and
 * its client is read on every call, so that a change by `staple clients` holds at once.
 */
export async function createTokens({ store, settings, clock }: Services): Promise<Tokens> {
  const key = await installationKey(store, 'tokens');
  const hmac = { name: 'HMAC', hash: 'SHA-256' };
  const signingKey = await webcrypto.subtle.importKey('raw', key, hmac, false, ['sign', 'verify']);
  const secretSeconds = settings.sandbox ? 3600 : 7200;
  const digest = (...parts: string[]): Buffer => createHmac('sha256', key).update(JSON.stringify(parts)).digest();

  /** Every call needs its client's, and there are only as many as there have been secrets and keys. */
  const credentials = new Map<string, string>();
  function credentialOf(secretHash: string): string {
    const credential = credentials.get(secretHash) ?? digest(secretHash).toString('base64url');
    credentials.set(secretHash, credential);
    return credential;
  }

  /** Spares the slow hash for a client that fetches a token for each call. A wrong secret always pays for it. */
  const proven = new Map<string, Buffer>();
  const unproven = digest();
  async function proves(clientId: string, secret: string, secretHash: string): Promise<boolean> {
    const proof = digest(secretHash, secret);
    if (timingSafeEqual(proof, proven.get(clientId) ?? unproven)) return true;
    if (!(await secretMatches(secret, secretHash))) return false;
    proven.set(clientId, proof);
    return true;
  }

  const keyCredentialOf = (clientKey: ClientKey): string => credentialOf(JSON.stringify(clientKey));

  async function sign(
    clientId: string,
    claims: JWTPayload,
    seconds: number,
  ): Promise<{ token: string; seconds: number }> {
    const token = await new SignJWT(claims)
      .setProtectedHeader({ alg: 'HS256' })
      .setSubject(clientId)
      .setExpirationTime(Math.floor(clock() / 1000) + seconds)
      .sign(signingKey);
    return { token, seconds };
  }

  /** A signature is checked on a thread of the pool, where it can wait behind a large write. So it is checked once. */
  const verified = new Map<string, Claims>();
  async function claimsOf(token: string): Promise<Claims> {
    const known = verified.get(token);
    if (known?.exp && clock() < known.exp * 1000) return known;
    const { payload } = await jwtVerify<Claims>(token, signingKey, {
      algorithms: ['HS256'],
      currentDate: new Date(clock()),
    });
    if (verified.size >= REMEMBERED_TOKENS) verified.clear();
    verified.set(token, payload);
    return payload;
  }

  return {
    async issue(clientId, secret) {
      // An unknown client takes the same work as a wrong secret.
      const secretHash = (await findClient(store.database, clientId))?.secretHash ?? decoyHash(hashCost(settings));
      if (!(await proves(clientId, secret, secretHash))) return undefined;
      return sign(clientId, { credential: credentialOf(secretHash) }, secretSeconds);
    },
    issueScoped: (clientId, clientKey, scopes) =>
      sign(clientId, { credential: keyCredentialOf(clientKey), scopes }, SMART_SECONDS),
    async verify(token) {
      try {
        const { sub = '', credential, scopes } = await claimsOf(token);
        const stored = await findClient(store.database, sub);
        if (!stored) return undefined;
        const { client, secretHash } = stored;
        const current = scopes ? client.keys?.map(keyCredentialOf) : [credentialOf(secretHash)];
        return current?.includes(credential) ? { client, scopes } : undefined;
      } catch (cause) {
        if (cause instanceof errors.JOSEError) return undefined;
        throw cause;
      }
    },
  };
}
