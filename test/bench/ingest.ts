import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { createWriteStream, rmSync, statSync } from 'node:fs';
import path from 'node:path';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { asff } from '../support/findings.js';
import { duckdb } from './bare-duckdb.js';
import { hubscore, measure, race, show, target } from './measure.js';

const FINDINGS = 200_000;

export async function benchIngest(work: string) {
  console.log(`\n${FINDINGS.toLocaleString('en')} findings as gzipped ASFF JSON Lines`);
  const [lines, document, lake] = ['findings.jsonl.gz', 'findings.json', 'ingest-lake'].map((name) =>
    path.join(work, name),
  );
  await pipeline(findings(FINDINGS, '', '\n', ''), createGzip({ level: 1 }), createWriteStream(lines));
  const ingest = (file: string) => ({
    command: hubscore('ingest', file, '--lake', lake, '--company', 'bench0000000', '--format', 'json'),
    prepare: () => rmSync(lake, { recursive: true, force: true }),
  });
  const results = await race(3, {
    hubscore: ingest(lines),
    floor: { command: duckdb(`COPY (SELECT * FROM read_json('${lines}')) TO '${work}/findings.parquet'`) },
  });
  assert.equal(JSON.parse(results.hubscore.stdout).findings, FINDINGS);
  show('hubscore ingest', results.hubscore);
  show('DuckDB read_json to Parquet', results.floor);
  target('hubscore ÷ DuckDB', results.hubscore.seconds / results.floor.seconds, 'at most', 3);

  const count = Math.ceil(2e9 / finding(0).length);
  await pipeline(findings(count, '{"Findings":[', ',', ']}'), createWriteStream(document));
  const large = await measure(ingest(document));
  assert.equal(JSON.parse(large.stdout).findings, count);
  show(`one ${(statSync(document).size / 1e9).toFixed(1)} GB document`, large);
  target('memory, MB', large.megabytes, 'at most', 1000);
}

function* findings(count: number, before: string, between: string, after: string) {
  yield before;
  for (let start = 0; start < count; start += 500) {
    const batch = Array.from({ length: Math.min(500, count - start) }, (_, index) => finding(start + index));
    yield (start > 0 ? between : '') + batch.join(between);
  }
  yield after;
}

/** About 2 KB, with the fields that Security Hub sends beside those that are scored. */
function finding(n: number) {
  const account = String(100_000_000_000 + (n % 20));
  const control = `EC2.${n % 300}`;
  const unique = createHash('md5').update(String(n)).digest('hex');
  const id = `arn:aws:securityhub:us-east-1:${account}:security-control/${control}/finding/${unique}`;
  const resource = `arn:aws:ec2:us-east-1:${account}:instance/i-${unique.slice(0, 17)}`;
  const time = new Date(1_767_000_000_000 + n * 137).toISOString();
  const url = `https://docs.aws.amazon.com/console/securityhub/${control}/remediation`;
  return JSON.stringify({
    ...asff({ id, account, control, modified: time, result: n % 7 === 0 ? 'FAILED' : 'PASSED' }),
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
