import type { Finding } from '../finding.js';

/** A finding in the columns of its bronze table, apart from the arrival time. */
export function bronzeRow(finding: Finding): Record<string, unknown> {
  const {
    product,
    id,
    modified,
    workflow,
    recordState,
    account,
    region,
    standards,
    control,
    result,
    severity,
  } = finding;
  if (finding.format === 'asff') {
    return {
      product_name: product,
      finding_id: id,
      updated_at: modified,
      workflow: { Status: workflow },
      RecordState: recordState,
      aws_account_id: account,
      finding_region: region,
      compliance: {
        Status: result,
        SecurityControlId: control,
        AssociatedStandards: standards.map((StandardsId) => ({ StandardsId })),
      },
      severity: { Label: severity },
    };
  }
  return {
    metadata: { product: { name: product } },
    finding_info: { uid: id, modified_time_dt: modified },
    status: workflow,
    unmapped: recordState === undefined ? {} : { RecordState: recordState },
    cloud: { account: { uid: account }, region },
    compliance: { status: result, control, standards },
    severity,
  };
}
