import type { ListedControl } from '../findings/reading/controls-file.js';
import { JAPANESE_TITLES } from './japanese-titles.js';
import type { ResourceKind } from './resources.js';

export interface DemoControl extends ListedControl {
  readonly checks: ResourceKind;
}

type Described = Record<string, readonly [checks: ResourceKind, title: string]>;

const BY_SEVERITY: Record<string, Described> = {
  CRITICAL: {
    'CodeBuild.2': ['project', 'Build projects should keep credentials out of plain variables'],
    'EC2.1': ['account', 'EBS snapshots should not be restorable by the public'],
    'EC2.19': ['securityGroup', 'Security groups should not open high-risk ports to everyone'],
    'IAM.4': ['account', 'The root user should have no access key'],
    'IAM.6': ['account', 'The root user should have hardware MFA'],
    'KMS.3': ['key', 'KMS keys should not be pending deletion'],
    'Lambda.1': ['function', 'Lambda functions should not be public'],
    'RDS.1': ['snapshot', 'RDS snapshots should not be public'],
    'RDS.2': ['database', 'RDS instances should not be reachable from the internet'],
    'S3.2': ['bucket', 'S3 buckets should not be readable by the public'],
  },
  HIGH: {
    'CloudTrail.1': ['account', 'A trail should cover every region'],
    'EC2.2': ['securityGroup', 'Default security groups should allow no traffic'],
    'EC2.8': ['instance', 'EC2 instances should require IMDSv2'],
    'EC2.9': ['instance', 'EC2 instances should have no public IPv4 address'],
    'EC2.18': ['securityGroup', 'Security groups should open only approved ports to everyone'],
    'ECR.1': ['repository', 'Private repositories should scan their images'],
    'ECS.2': ['service', 'ECS services should not be given public addresses'],
    'EKS.1': ['cluster', 'EKS endpoints should not be public'],
    'GuardDuty.1': ['account', 'GuardDuty should be on'],
    'IAM.1': ['policy', 'IAM policies should not grant every action'],
    'RDS.13': ['database', 'RDS instances should take minor upgrades by themselves'],
    'S3.8': ['bucket', 'S3 buckets should block public access'],
  },
  MEDIUM: {
    'ACM.1': ['certificate', 'Certificates should be renewed in time'],
    'CloudTrail.2': ['trail', 'Trails should be encrypted with a KMS key'],
    'DynamoDB.2': ['table', 'DynamoDB tables should have point-in-time recovery'],
    'EC2.3': ['volume', 'Attached EBS volumes should be encrypted'],
    'EC2.6': ['vpc', 'Every VPC should have flow logs'],
    'EC2.7': ['account', 'New EBS volumes should be encrypted by default'],
    'EC2.15': ['subnet', 'Subnets should not hand out public addresses'],
    'EFS.1': ['fileSystem', 'EFS file systems should be encrypted'],
    'ELB.1': ['loadBalancer', 'Load balancers should redirect HTTP to HTTPS'],
    'ELB.5': ['loadBalancer', 'Load balancers should keep access logs'],
    'IAM.3': ['user', 'Access keys should be rotated within 90 days'],
    'IAM.5': ['user', 'Users with a console password should have MFA'],
    'IAM.7': ['account', 'The password policy should be strong'],
    'KMS.4': ['key', 'KMS keys should be rotated'],
    'Lambda.2': ['function', 'Lambda functions should be on a supported runtime'],
    'RDS.3': ['database', 'RDS instances should be encrypted'],
    'RDS.5': ['database', 'RDS instances should span availability zones'],
    'S3.1': ['account', 'The account should block public access to S3'],
    'S3.5': ['bucket', 'S3 buckets should accept TLS only'],
    'SQS.1': ['queue', 'SQS queues should be encrypted'],
  },
  LOW: {
    'APIGateway.3': ['stage', 'REST API stages should be traced with X-Ray'],
    'CloudTrail.4': ['trail', 'Trails should validate their log files'],
    'EC2.16': ['networkAcl', 'Network ACLs that are not in use should go'],
    'IAM.2': ['user', 'Policies should be attached to groups and roles, not users'],
    'IAM.21': ['policy', 'IAM policies should not grant all of a service'],
    'RDS.6': ['database', 'RDS instances should have enhanced monitoring'],
    'RDS.8': ['database', 'RDS instances should be protected from deletion'],
    'S3.13': ['bucket', 'S3 buckets should have lifecycle rules'],
  },
};

/** Fifty real controls, with their severities. The titles are shorter than AWS's. */
export const DEMO_CONTROLS: readonly DemoControl[] = Object.entries(BY_SEVERITY).flatMap(([severity, own]) =>
  Object.entries(own).map(([control_id, [checks, title]]) => ({
    control_id,
    severity,
    title,
    title_ja: JAPANESE_TITLES[control_id],
    checks,
  })),
);

const BEST_PRACTICES = 'standards/aws-foundational-security-best-practices/v/1.0.0';
const CIS = 'standards/cis-aws-foundations-benchmark/v/3.0.0';
const PCI = 'standards/pci-dss/v/4.0.1';

export function standardsOf(control: string): string[] {
  if (/^(IAM|CloudTrail|KMS)\./.test(control)) return [CIS, BEST_PRACTICES];
  return /^(RDS|ELB)\./.test(control) ? [PCI, BEST_PRACTICES] : [BEST_PRACTICES];
}

/** For each framework, some of its requirements and the controls that check them. */
const REQUIREMENTS: Record<string, Record<string, readonly string[]>> = {
  'CIS AWS Foundations Benchmark v3.0.0': {
    '1.4': ['IAM.4'],
    '1.6': ['IAM.6'],
    '1.10': ['IAM.5'],
    '1.14': ['IAM.3'],
    '1.15': ['IAM.2'],
    '2.1.1': ['S3.5'],
    '2.1.4': ['S3.1', 'S3.8'],
    '2.3.1': ['RDS.3'],
    '2.3.3': ['RDS.2'],
    '3.1': ['CloudTrail.1'],
    '3.2': ['CloudTrail.4'],
    '3.5': ['CloudTrail.2'],
    '3.6': ['KMS.4'],
  },
  'PCI DSS v4.0.1': {
    '1.4.4': ['EC2.15', 'ECS.2', 'EKS.1', 'Lambda.1', 'RDS.2', 'S3.1', 'S3.8'],
    '2.2.6': ['EC2.8'],
    '3.7.4': ['KMS.4'],
    '4.2.1': ['ACM.1', 'S3.5'],
    '6.3.3': ['RDS.13'],
    '8.3.9': ['IAM.3'],
    '8.4.2': ['IAM.5', 'IAM.6'],
    '10.3.2': ['CloudTrail.2', 'CloudTrail.4'],
    '11.5.1': ['GuardDuty.1'],
  },
};

export function requirementsOf(control: string): string[] {
  return Object.entries(REQUIREMENTS).flatMap(([framework, own]) =>
    Object.entries(own).flatMap(([number, controls]) =>
      controls.includes(control) ? `${framework}/${number}` : [],
    ),
  );
}
