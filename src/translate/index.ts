export { acknowledge, type Received } from './acknowledgment/acknowledge.ts';
export type {
  Acknowledgment,
  AcknowledgmentReading,
  Reason,
  Result,
  Subject,
} from './acknowledgment/model.ts';
export { type Outcome, outcomeOf } from './acknowledgment/outcome.ts';
export type { Sent } from './acknowledgment/sent.ts';
export type { Chunks, Content, Data, Source, Spool } from './bytes/data.ts';
export { batched, bufferSource, collect, concat, head, isAtHand, measure } from './bytes/data.ts';
export { baseName, cleanFileName, nameKey } from './bytes/file-name.ts';
export { decodeFields, decodeText } from './bytes/text.ts';
export { type Defaults, readDefaults } from './clearinghouse/defaults.ts';
export { toErrorBody } from './clearinghouse/error-body.ts';
export { formData, headerType } from './clearinghouse/form-data.ts';
export { requestJsonSchema } from './clearinghouse/request-schema.ts';
export { checkSignature, isSigned, unwrapCda } from './content.ts';
export { contentTypeOf, mediaTypeNamed, resourceTypeOf } from './document.ts';
export { toOperationOutcome } from './fhir/operation-outcome.ts';
export { operationOutcomeXml } from './fhir/outcome-xml.ts';
export { documentIdentifiers, withResourceId, writeBinary, writeDocumentReference } from './fhir/served.ts';
export { attachmentCodes, type CodeValidation, validateCode, valueSets } from './fhir/value-sets.ts';
export type { Inspection } from './inspect.ts';
export { DEFAULT_READ_LIMITS, MEGABYTE, shortList } from './limits.ts';
export { relabel } from './mapping/relabel.ts';
export { guideIds, listedPayers, requestGuideIds } from './mapping/tables.ts';
export { isValidNpi, parseDay } from './mapping/tidy.ts';
export { parameterOf } from './mime/headers.ts';
export type * from './model.ts';
export * from './on-demand.ts';
export * from './options.ts';
export * from './problem.ts';
export { read, readAny, validate } from './read.ts';
export type { AnswerFile } from './request/answer.ts';
export type * from './request/model.ts';
export { isRequestTransaction, readRequestTransaction } from './request/read-x12.ts';
export { completeRequest } from './request/settle.ts';
export { answeredBy, type WantedDocument, wantedDocuments } from './request/wanted.ts';
export type { Trust } from './signature/model.ts';
export { readTrustRoots } from './signature/trust.ts';
export { translate, write, writeRequest } from './write.ts';
export { areUsable } from './x12/delimiters.ts';
export type { Transaction } from './x12/envelopes.ts';
