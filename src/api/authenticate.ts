import type { RequestHandler, Response } from 'express';
import type { Client, Role } from '../config/client-settings.ts';
import type { Reach } from '../status/interchanges.ts';
import { findRecord, type SubmissionRecord } from '../status/records.ts';
import { findRequest, type StoredRequest } from '../status/requests/find.ts';
import type { Store } from '../status/store.ts';
import { addressOf, auditSubjects } from './audit-trail.ts';
import { refuse } from './failure.ts';
import { covers } from './fhir/scopes.ts';
import type { Tokens } from './tokens.ts';

export function authenticate(tokens: Tokens): RequestHandler {
  return async (request, response, next) => {
    const token = /^Bearer +(\S+)$/i.exec(request.get('authorization') ?? '')?.[1];
    const signedIn = response.locals.sessionClient as Client | undefined;
    const bearer = signedIn ? { client: signedIn, scopes: undefined } : token && (await tokens.verify(token));
    if (!bearer) {
      response.set('WWW-Authenticate', token ? 'Bearer error="invalid_token"' : 'Bearer');
      throw token
        ? refuse(401, 'invalid_token', 'The access token is invalid or has expired')
        : refuse(401, 'invalid_request', 'The access token is missing');
    }
    const { client, scopes } = bearer;
    response.locals.client = { address: addressOf(request.ip), ...client };
    response.locals.scopes = scopes;
    // No scope stands for the other routes, so they would be a way around every one.
    if ((scopes ?? client.scopes) && response.locals.mountPath !== '/fhir') {
      throw refuse(
        403,
        'insufficient_scope',
        'A token or a client that has scopes is only for the routes under /fhir.',
      );
    }
    next();
  };
}

export function callerOf(response: Response): Client {
  return response.locals.client as Client;
}

/** Both the token and its client must have the scope, so that narrowing a client holds at once. */
export function requireScope(response: Response, scope: string): void {
  const limits = [response.locals.scopes as string[] | undefined, callerOf(response).scopes];
  if (limits.every((held) => !held || covers(held, scope))) return;
  response.set('WWW-Authenticate', `Bearer error="insufficient_scope", scope="${scope}"`);
  throw refuse(403, 'insufficient_scope', `This call needs the scope ${scope}.`);
}

/** Goes after `authenticate`. Under a path that other roles share, put it on the route and not on the router. */
export function requireRole(...roles: Role[]): RequestHandler {
  return (_, response, next) => {
    const { role } = callerOf(response);
    if (!roles.includes(role)) {
      throw refuse(
        403,
        'wrong-role',
        `This route is for the role ${roles.join(' or ')}, and this client's is ${role}.`,
      );
    }
    next();
  };
}

/**
 * The caller's submission, by traceId or whole attachmentId. Another client's is as absent as an unknown one,
 * except to an operator.
 */
export async function callersRecord(store: Store, id: string, response: Response): Promise<SubmissionRecord> {
  const traceId = /^[\da-f-]{36}(?=_|$)/i.exec(id)?.[0].toLowerCase();
  const record = traceId && (await findRecord(store, traceId));
  if (record) auditSubjects(response, [record.traceId]);
  const { id: clientId, role } = callerOf(response);
  if (!record || (record.clientId !== clientId && role !== 'operator')) {
    throw refuse(404, 'not-found', 'No submission has this traceId.');
  }
  response.locals.traceId = record.traceId;
  return record;
}

/** What the caller may see and speak of. */
export function reachOf(response: Response): Reach {
  const { id, role, payerIds } = callerOf(response);
  return role === 'operator' ? {} : role === 'payer' ? { payerIds } : { clientId: id };
}

export async function callersRequest(store: Store, id: string, response: Response): Promise<StoredRequest> {
  const stored = await findRequest(store.database, reachOf(response), id);
  if (!stored) throw refuse(404, 'not-found', 'No request has this id.');
  auditSubjects(response, [stored.id]);
  return stored;
}
