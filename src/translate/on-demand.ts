// What a translation never needs. Each part loads on first use, since every module delays the start of a command.
import type * as acknowledgments from './acknowledgment/read.ts';
import type * as sent from './acknowledgment/sent.ts';
import type * as comparison from './comparison/compare.ts';
import type * as inspection from './inspect.ts';
import type * as answers from './request/answer.ts';
import type * as requests from './request/read.ts';
import type * as claims from './request/read-unsolicited-claim.ts';

export const answerRequest: typeof answers.answerRequest = async (...given) =>
  (await import('./request/answer.ts')).answerRequest(...given);

export const compare: typeof comparison.compare = async (...given) =>
  (await import('./comparison/compare.ts')).compare(...given);

export const describeSent: typeof sent.describeSent = async (...given) =>
  (await import('./acknowledgment/sent.ts')).describeSent(...given);

export const inspect: typeof inspection.inspect = async function* (...given) {
  yield* (await import('./inspect.ts')).inspect(...given);
};

export const readAcknowledgments: typeof acknowledgments.readAcknowledgments = async function* (...given) {
  yield* (await import('./acknowledgment/read.ts')).readAcknowledgments(...given);
};

export const readRequests: typeof requests.readRequests = async function* (...given) {
  yield* (await import('./request/read.ts')).readRequests(...given);
};

export const readUnsolicitedClaim: typeof claims.readUnsolicitedClaim = async (...given) =>
  (await import('./request/read-unsolicited-claim.ts')).readUnsolicitedClaim(...given);
