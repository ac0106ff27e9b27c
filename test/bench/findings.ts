import { createHash } from 'node:crypto';
import { asff } from '../support/findings.js';

export function* findings(count: number, before: string, between: string, after: string, named = 0) {
  yield before;
  for (let start = 0; start < count; start += 500) {
    const batch = Array.from({ length: Math.min(500, count - start) }, (_, index) =>
      finding(start + index, named),
    );
    yield (start > 0 ? between : '') + batch.join(between);
  }
  yield after;
}

/** About 2 KB, with the fields that Security Hub sends beside those that are scored. It names so many requirements. */
export function finding(n: number, named = 0) {
  const account = String(100_000_000_000 + (n % 20));
  const control = `EC2.${n % 300}`;
  const unique = createHash('md5').update(String(n)).digest('hex');
  const id = `arn:aws:securityhub:us-east-1:${account}:security-control/${control}/finding/${unique}`;
  const resource = `arn:aws:ec2:us-east-1:${account}:instance/i-${unique.slice(0, 17)}`;
  const time = new Date(1_767_000_000_000 + n * 137).toISOString();
  const url = `https://docs.aws.amazon.com/console/securityhub/${control}/remediation`;
  const requirements = Array.from({ length: named }, (_, index) => `NIST.800-53.r5 AC-${(n % 300) + index}`);
  const result = n % 7 === 0 ? 'FAILED' : 'PASSED';
  return JSON.stringify({
    ...asff({ id, account, control, modified: time, result, ...(named > 0 && { requirements }) }),
    GeneratorId: `security-control/${control}`,
    Types: ['Software and Configuration Checks/Industry and Regulatory Standards'],
    FirstObservedAt: time,
    LastObservedAt: time,
    CreatedAt: time,
    Title: `Instances should satisfy the requirement numbered ${control}`,
    Description:
      'This control checks one setting of an instance, and fails if that setting is not as recommended. '.repeat(
        3,
      ),
    Remediation: {
      Recommendation: { Text: 'See the documentation of the control for how to correct this.', Url: url },
    },
    ProductFields: {
      'RelatedAWSResources:0/name': `securityhub-ec2-check-${n % 300}`,
      'RelatedAWSResources:0/type': 'AWS::Config::ConfigRule',
      'aws/securityhub/ProductName': 'Security Hub',
      'Resources:0/Id': resource,
      'aws/securityhub/FindingId': `arn:aws:securityhub:us-east-1::product/aws/securityhub/${id}`,
    },
    Resources: [
      {
        Type: 'AwsEc2Instance',
        Id: resource,
        Partition: 'aws',
        Region: 'us-east-1',
        Tags: { team: `team-${n % 9}` },
      },
    ],
  });
}
