export const COMPANY = 'xs22xw4aw73q';
export const ACCOUNT = '111111111111';
export const FSBP = 'standards/aws-foundational-security-best-practices/v/1.0.0';
export const CIS = 'standards/cis-aws-foundations-benchmark/v/3.0.0';
export const PCI = 'PCI DSS v4.0.1';
export const DATE = '2026-01-05';

type Text = string | null;

/** One version of a finding, whichever way it is stored. */
export interface TestFinding {
  format: 'asff' | 'ocsf';
  product: Text;
  arrived: Text;
  id: Text;
  modified: Text;
  processed: Text;
  /** OCSF's only. */
  activity: Text;
  workflow: Text;
  state: Text;
  account: Text;
  region: Text;
  standards: Text[] | null;
  control: Text;
  result: Text;
  severity: Text;
  title: Text;
  name: Text;
  resource: Text;
  type: Text;
  requirements: Text[] | null;
}

let nextId = 1;

/** A passing finding in the window of DATE, with an id of its own. */
export function finding(overrides: Partial<TestFinding> = {}): TestFinding {
  return {
    format: 'asff',
    product: 'Security Hub',
    arrived: '2026-01-04T12:00:00Z',
    id: `finding-${nextId++}`,
    modified: '2026-01-04T10:00:00Z',
    processed: null,
    activity: null,
    workflow: 'NEW',
    state: 'ACTIVE',
    account: ACCOUNT,
    region: 'us-east-1',
    standards: [FSBP],
    control: 'IAM.1',
    result: 'PASSED',
    severity: 'HIGH',
    title: null,
    name: null,
    resource: null,
    type: null,
    requirements: null,
    ...overrides,
  };
}

/** As Security Hub's API gives it. */
export function asff(overrides: Partial<TestFinding> = {}) {
  const each = finding(overrides);
  return {
    SchemaVersion: '2018-10-08',
    Id: each.id,
    ProductArn: `arn:aws:securityhub:${each.region}::product/aws/${each.product === 'Security Hub' ? 'securityhub' : 'other'}`,
    ProductName: each.product,
    AwsAccountId: each.account,
    Region: each.region,
    UpdatedAt: each.modified,
    ProcessedAt: each.processed,
    RecordState: each.state,
    Title: each.title,
    AwsAccountName: each.name,
    Resources: [{ Id: each.resource, Type: each.type }],
    Workflow: { Status: each.workflow },
    Severity: { Label: each.severity },
    Compliance: {
      Status: each.result,
      SecurityControlId: each.control,
      AssociatedStandards: each.standards?.map((StandardsId) => ({ StandardsId })),
      ...(each.requirements && { RelatedRequirements: each.requirements }),
    },
  };
}

/** As Security Lake writes it. */
export function ocsf(overrides: Partial<TestFinding> = {}) {
  const each = finding(overrides);
  return {
    class_uid: 2003,
    activity_id: each.activity && Number(each.activity),
    metadata: { product: { name: each.product }, processed_time_dt: each.processed },
    finding_info: { uid: each.id, title: each.title, modified_time_dt: each.modified },
    status: each.workflow,
    unmapped: { RecordState: each.state },
    cloud: { account: { uid: each.account, name: each.name }, region: each.region },
    compliance: {
      standards: each.standards,
      control: each.control,
      status: each.result,
      ...(each.requirements && { requirements: each.requirements }),
    },
    severity: each.severity,
    resources: [{ uid: each.resource, type: each.type }],
  };
}
