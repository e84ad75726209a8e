import type { JsonObject } from '../json/value.ts';
import { limitsOf, overLimit } from '../limits.ts';
import { Draft } from '../mapping/draft.ts';
import { bind } from '../mapping/path.ts';
import type { Reading, ReadOptions } from '../options.ts';
import { error, quote, warning } from '../problem.ts';
import { applyRequests, remainderOf } from '../request/fill.ts';
import { applyDefaults } from './defaults.ts';
import type { FileMatcher } from './match-files.ts';
import { type RequestOutline, readFields } from './read-fields.ts';
import { fieldOf, type Member, pathOf, requestShape } from './request-shape.ts';

const LINES = 'claimInformation.serviceLines';

/** Reads a clearinghouse request with its files. With `isLast`, any file that is still unnamed is an error. */
export async function readRequest(
  request: JsonObject,
  files: FileMatcher,
  isLast: boolean,
  options: ReadOptions,
): Promise<Reading> {
  const draft = new Draft();
  const outline = readFields(request, draft);
  const most = limitsOf(options).documents;
  if (outline.lines.length > most) {
    return {
      format: 'json',
      problems: [overLimit('documents', `There are more than ${most} service lines`, { path: LINES })],
    };
  }
  readKind(outline, draft);
  // The request has no field for the purpose, so only what it answers can make it a prior authorization.
  const answered = await applyRequests(draft, outline.lines.length, options);
  applyDefaults(draft, outline.lines.length, options);
  demand(requestShape(), [], outline, draft);

  const wanted = outline.lines.map((_, index) => {
    const field = `attachments[${index}].document.name`;
    return { name: draft.get(field), place: draft.placeOf(field) };
  });
  const documents = await files.match(wanted, draft.problems);
  if (isLast) draft.problems.push(...files.unnamed());
  const attachments = documents.map((document) => (document ? [{ document }] : []));
  return {
    format: 'json',
    ...draft.finish({ purpose: 'claim', final: true }, attachments, answered && remainderOf(answered)),
  };
}

/** The lines' control numbers say whether the request is solicited, and must agree. */
function readKind({ lines }: RequestOutline, draft: Draft): void {
  const kind = lines.find((kinds) => kinds.length === 1)?.[0];
  const seen = new Set<string | undefined>();
  draft.set('kind', kind, { path: LINES });
  lines.forEach((kinds, index) => {
    const line = { path: `${LINES}[${index}]` };
    const field = `attachments[${index}].trackingId`;
    const trackingId = draft.get(field);
    const choice = 'providerAttachmentControlNumber (unsolicited) or payerClaimControlNumber (solicited)';
    if (kinds.length === 0) draft.problems.push(error('missing-field', `The line needs ${choice}`, line));
    else if (kinds.length > 1) draft.problems.push(error('mixed-kinds', `The line takes ${choice}, not both`, line));
    else if (kinds[0] !== kind) {
      draft.problems.push(
        error('mixed-kinds', `Every line of a request takes the same one of ${choice}`, draft.placeOf(field)),
      );
    } else if (kind === 'unsolicited' && trackingId && seen.has(trackingId)) {
      const message = `The providerAttachmentControlNumber ${quote(trackingId)} is on an earlier line too, and must be unique`;
      draft.problems.push(warning('duplicate-tracking-id', message, draft.placeOf(field)));
    }
    seen.add(trackingId);
  });
}

/** Reports each required field that neither the request nor the defaults gave. */
function demand(members: Member[], indices: number[], outline: RequestOutline, draft: Draft): void {
  for (const member of members) {
    const path = pathOf(member, indices);
    const missing = (): number => draft.problems.push(error('missing-field', `${path} is required`, { path }));
    if (member.field) {
      if (member.required && !draft.has(bind(fieldOf(member, outline.hasDependent), indices))) missing();
    } else if (member.isList) {
      if (member.required && !outline.present.has(path)) missing();
      const count = indices.length === 0 ? outline.lines.length : (member.max ?? 0);
      for (let index = 0; index < count; index++) {
        if (outline.present.has(`${path}[${index}]`)) demand(member.members, [...indices, index], outline, draft);
      }
    } else if (member.required && !member.members.some((one) => one.required)) {
      if (!member.members.some((one) => draft.has(one.field ?? ''))) missing();
    } else if (member.required || outline.present.has(path)) demand(member.members, indices, outline, draft);
  }
}
