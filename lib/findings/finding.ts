import { ARCHIVED_STATUSES, type Format, SCORED_PRODUCTS } from './tables/bronze.js';

type Text = string | undefined;

/** What hubscore needs of a finding, as it came. Normalising is the query's job, so that it is done in one place. */
export interface Finding {
  readonly format: Format;
  readonly product: Text;
  readonly id: Text;
  readonly modified: Text;
  /** When Security Hub took this version in. Unlike `modified`, it moves when a finding is suppressed. */
  readonly processed: Text;
  /** Only a finding that comes from bronze has its own arrival time. */
  readonly arrived?: Date;
  readonly workflow: Text;
  readonly recordState: Text;
  readonly account: Text;
  readonly region: Text;
  readonly standards: readonly string[];
  readonly control: Text;
  readonly result: Text;
  readonly severity: Text;
  readonly title: Text;
  readonly accountName: Text;
  /** Of its first resource. */
  readonly resourceId: Text;
  readonly resourceType: Text;
  /** Each with its framework, as in `PCI DSS v4.0.1/10.3.2`. */
  readonly requirements: readonly string[];
}

export type LeftOutReason = 'another_product' | 'no_id' | 'archived' | 'no_control' | 'no_account_or_region';

/** Why a record cannot count, for the tally of what was read. The query decides for itself, by a finding's latest version. */
export function leftOutReason(finding: Finding): LeftOutReason | undefined {
  if (!SCORED_PRODUCTS.includes(finding.product ?? '')) return 'another_product';
  if (isBlank(finding.id)) return 'no_id';
  if (isArchived(finding)) return 'archived';
  if (isBlank(finding.control)) return 'no_control';
  return isBlank(finding.account) || isBlank(finding.region) ? 'no_account_or_region' : undefined;
}

function isArchived({ format, recordState, workflow = '' }: Finding): boolean {
  if (recordState?.toUpperCase() === 'ARCHIVED') return true;
  return format === 'ocsf' && ARCHIVED_STATUSES.includes(workflow.toUpperCase());
}

function isBlank(text: Text): boolean {
  return !/[^ \t\r\n]/.test(text ?? '');
}
