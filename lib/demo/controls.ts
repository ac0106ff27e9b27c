import type { ListedControl } from '../findings/reading/controls-file.js';

const BY_SEVERITY = {
  CRITICAL: 'CodeBuild.2 EC2.1 EC2.19 IAM.4 IAM.6 KMS.3 Lambda.1 RDS.1 RDS.2 S3.2',
  HIGH: 'CloudTrail.1 EC2.2 EC2.8 EC2.9 EC2.18 ECR.1 ECS.2 EKS.1 GuardDuty.1 IAM.1 RDS.13 S3.8',
  MEDIUM:
    'ACM.1 CloudTrail.2 DynamoDB.2 EC2.3 EC2.6 EC2.7 EC2.15 EFS.1 ELB.1 ELB.5 IAM.3 IAM.5 IAM.7 KMS.4 Lambda.2 RDS.3 RDS.5 S3.1 S3.5 SQS.1',
  LOW: 'APIGateway.3 CloudTrail.4 EC2.16 IAM.2 IAM.21 RDS.6 RDS.8 S3.13',
};

/** Fifty real controls, with their severities. */
export const DEMO_CONTROLS: readonly ListedControl[] = Object.entries(BY_SEVERITY).flatMap(
  ([severity, ids]) => ids.split(' ').map((control_id) => ({ control_id, severity })),
);

const BEST_PRACTICES = 'standards/aws-foundational-security-best-practices/v/1.0.0';
const CIS = 'standards/cis-aws-foundations-benchmark/v/3.0.0';
const PCI = 'standards/pci-dss/v/4.0.1';

export function standardsOf(control: string): string[] {
  if (/^(IAM|CloudTrail|KMS)\./.test(control)) return [CIS, BEST_PRACTICES];
  return /^(RDS|ELB)\./.test(control) ? [PCI, BEST_PRACTICES] : [BEST_PRACTICES];
}
