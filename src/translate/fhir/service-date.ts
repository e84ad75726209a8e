import type { Day } from '../model.ts';

/** The `ServiceDate` parameter: the claim's date, or else the earliest of the lines'. A range gives its first day. */
export function serviceDateOf(
  fields: { get(path: string): string | undefined },
  attachments: readonly number[],
): Day | undefined {
  const ofClaim = fields.get('claim.servicePeriod.start') ?? fields.get('claim.serviceDate');
  const ofLine = (index: number): Day | undefined =>
    fields.get(`attachments[${index}].servicePeriod.start`) ?? fields.get(`attachments[${index}].serviceDate`);
  return ofClaim ?? attachments.flatMap((index) => ofLine(index) ?? []).sort()[0];
}
