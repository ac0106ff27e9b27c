import type { Finding } from '../../finding.js';
import {
  arrivalField,
  detailField,
  detailsField,
  fields,
  firstOf,
  listOf,
  record,
  textField,
  timeField,
} from './fields.js';

const SHAPE = {
  Id: textField,
  ProductArn: textField,
  ProductName: textField,
  AwsAccountId: textField,
  Region: textField,
  UpdatedAt: timeField,
  ProcessedAt: timeField,
  RecordState: textField,
  Title: detailField,
  AwsAccountName: detailField,
  Resources: firstOf(fields({ Id: detailField, Type: detailField })),
  Workflow: fields({ Status: textField }),
  Severity: fields({ Label: textField }),
  Compliance: fields({
    Status: textField,
    SecurityControlId: textField,
    AssociatedStandards: listOf(fields({ StandardsId: textField })),
    RelatedRequirements: detailsField,
  }),
  ProductFields: fields({
    ControlId: textField,
    RuleId: textField,
    StandardsArn: textField,
    StandardsGuideArn: textField,
  }),
  // As bronze has them.
  finding_id: textField.optional(),
  finding_region: textField.optional(),
  cf_processed_time: arrivalField.optional(),
  account_name: detailField.optional(),
  resource_id: detailField.optional(),
  resource_type: detailField.optional(),
  related_requirements: detailsField,
};

export const ASFF_KEYS = Object.keys(SHAPE);

/** The fallbacks are for findings from before 2023, and for accounts without consolidated control findings. */
export const asffFinding = record(SHAPE).transform((asff): Finding => {
  const { ProductArn = '', Compliance, ProductFields } = asff;
  const associated = Compliance?.AssociatedStandards?.flatMap((each) => each?.StandardsId ?? []) ?? [];
  const fromArn = (ProductFields?.StandardsArn ?? ProductFields?.StandardsGuideArn)?.split(':::').slice(1, 2);
  return {
    format: 'asff',
    product: ProductArn.endsWith('/aws/securityhub')
      ? 'Security Hub'
      : (asff.ProductName ?? /:product\/(.+)$/.exec(ProductArn)?.[1]),
    id: asff.finding_id ?? asff.Id,
    modified: asff.UpdatedAt,
    processed: asff.ProcessedAt,
    arrived: asff.cf_processed_time,
    workflow: asff.Workflow?.Status,
    recordState: asff.RecordState,
    account: asff.AwsAccountId,
    region: asff.finding_region ?? asff.Region ?? ProductArn.split(':')[3],
    standards: associated.length > 0 ? associated : (fromArn ?? []),
    control: Compliance?.SecurityControlId ?? ProductFields?.ControlId ?? ProductFields?.RuleId,
    result: Compliance?.Status,
    severity: asff.Severity?.Label,
    title: asff.Title,
    accountName: asff.account_name ?? asff.AwsAccountName,
    resourceId: asff.resource_id ?? asff.Resources?.Id,
    resourceType: asff.resource_type ?? asff.Resources?.Type,
    requirements: asff.related_requirements ?? Compliance?.RelatedRequirements ?? [],
  };
});
