import type { Finding } from '../../finding.js';

/** Security Hub's control for each number, from the comparison of CIS versions in its user guide. */
const CIS_1_4 = new Map([
  ['1.2', 'Account.1'],
  ['1.4', 'IAM.4'],
  ['1.5', 'IAM.9'],
  ['1.6', 'IAM.6'],
  ['1.7', 'CloudWatch.1'],
  ['1.8', 'IAM.15'],
  ['1.9', 'IAM.16'],
  ['1.10', 'IAM.5'],
  ['1.12', 'IAM.22'],
  ['1.14', 'IAM.3'],
  ['1.16', 'IAM.1'],
  ['1.17', 'IAM.18'],
  ['2.1.2', 'S3.5'],
  ['2.1.3', 'S3.20'],
  ['2.1.5.1', 'S3.1'],
  ['2.1.5.2', 'S3.8'],
  ['2.2.1', 'EC2.7'],
  ['2.3.1', 'RDS.3'],
  ['3.1', 'CloudTrail.1'],
  ['3.2', 'CloudTrail.4'],
  ['3.3', 'CloudTrail.6'],
  ['3.4', 'CloudTrail.5'],
  ['3.5', 'Config.1'],
  ['3.6', 'CloudTrail.7'],
  ['3.7', 'CloudTrail.2'],
  ['3.8', 'KMS.4'],
  ['3.9', 'EC2.6'],
  ['4.3', 'CloudWatch.1'],
  ['4.4', 'CloudWatch.4'],
  ['4.5', 'CloudWatch.5'],
  ['4.6', 'CloudWatch.6'],
  ['4.7', 'CloudWatch.7'],
  ['4.8', 'CloudWatch.8'],
  ['4.9', 'CloudWatch.9'],
  ['4.10', 'CloudWatch.10'],
  ['4.11', 'CloudWatch.11'],
  ['4.12', 'CloudWatch.12'],
  ['4.13', 'CloudWatch.13'],
  ['4.14', 'CloudWatch.14'],
  ['5.1', 'EC2.21'],
  ['5.3', 'EC2.2'],
]);

/**
 * An old finding of the CIS benchmark names its control by a number, which in each version means another control.
 * Version 1.2 keeps its numbers. Those of 1.4 become Security Hub's ids, and any other gets its version in front.
 */
export function distinctControl(control: string, standard: string): string {
  if (!isCisNumber(control)) return control;
  const [, version = '1.2'] = /cis-aws-foundations-benchmark\/v\/(\d+\.\d+)/.exec(standard) ?? [];
  if (version === '1.2') return control;
  return (version === '1.4' ? CIS_1_4.get(control) : undefined) ?? `CIS ${version}/${control}`;
}

export function isCisNumber(control: string): boolean {
  return /^\d+(\.\d+)+$/.test(control);
}

export function withDistinctControl(finding: Finding): Finding {
  const number = finding.control?.trim() ?? '';
  const control = distinctControl(number, finding.standards[0] ?? '');
  return control === number ? finding : { ...finding, control };
}
