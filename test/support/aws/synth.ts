import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import type { EnvironmentConfig } from '../../../lib/environments/config.js';
import { folder } from '../files.js';
import { ROOT } from '../tools.js';

export const TEST_ENVIRONMENT = {
  name: 'test',
  account: '123456789012',
  region: 'ap-northeast-1',
  bronze: { buckets: ['bronze'], keyArns: ['arn:aws:kms:ap-northeast-1:123456789012:key/bronze-key'] },
  output: { prefix: 'scores' },
  landing: true,
  accessLogs: {
    sources: [
      { bucket: 'delivered', prefix: 'alb/{yyyy}/{MM}/{dd}/' },
      { bucket: 'delivered', prefix: 'web/{yyyy}-{MM}-{dd}', resourceName: 'shop' },
    ],
  },
} satisfies EnvironmentConfig;

/** The same with every part of the day's work turned on. */
export const WHOLE_DAY = {
  ...TEST_ENVIRONMENT,
  catalogKeyArn: 'arn:aws:kms:ap-northeast-1:123456789012:key/catalog-key',
  fetch: true,
  pages: true,
  digests: true,
  events: true,
  pageUrl: 'https://scores.example.com/{company_id}/',
  portal: { operators: 'group:operators' },
  mysql: {
    secretArn: 'arn:aws:secretsmanager:ap-northeast-1:123456789012:secret:mysql-AbCdEf',
    subnetIds: ['subnet-0123456789abcdef0'],
    securityGroupIds: ['sg-0123456789abcdef0'],
    connections: 3,
  },
} satisfies EnvironmentConfig;

// Templates are JSON of any shape, and each test asserts the part that it needs.
export type Json = ReturnType<typeof JSON.parse>;

export interface Resource {
  id: string;
  Type: string;
  Properties: Json;
  DeletionPolicy?: string;
}

/** Synthesizes the app, cdk-nag included, into a folder outside the checkout. */
export function synthesize(config: EnvironmentConfig, checkout = ROOT) {
  const outdir = folder();
  const { context } = JSON.parse(readFileSync(path.join(checkout, 'cdk.json'), 'utf8'));
  const program = `import { App } from 'aws-cdk-lib'; import { addStacks } from './lib/infra/app';
    const app = new App(${JSON.stringify({ outdir, context })}); addStacks(app, ${JSON.stringify(config)}); app.synth();`;
  execFileSync(process.execPath, ['--import', 'tsx', '--input-type=module', '--eval', program], {
    cwd: checkout,
    stdio: 'pipe',
  });
  const files = readdirSync(outdir)
    .filter((name) => name.endsWith('.template.json'))
    .map((name) => path.join(outdir, name));
  const stacks = files.map((file) => resolveTemplate(JSON.parse(readFileSync(file, 'utf8'))));
  const resources = stacks.flatMap((stack) => stack.resources);
  return {
    config,
    outdir,
    files,
    resources,
    outputs: Object.fromEntries(
      files.map((file, index) => [path.basename(file, '.template.json'), stacks[index].outputs]),
    ),
    ofType: (type: string) => resources.filter(({ Type }) => Type === `AWS::${type}`),
  };
}

export type Synthesis = ReturnType<typeof synthesize>;

/** Stands in for CloudFormation: gives each resource a name, and fills in the references to it. */
function resolveTemplate({ Resources, Outputs }: Json) {
  const pseudo: Record<string, string> = {
    'AWS::Partition': 'aws',
    'AWS::URLSuffix': 'amazonaws.com',
    'AWS::Region': TEST_ENVIRONMENT.region,
    'AWS::AccountId': TEST_ENVIRONMENT.account,
  };
  const nameOf = (id: string): string => {
    const { Type, Properties = {} } = Resources[id] ?? {};
    if (Type === 'AWS::S3::Bucket') return Properties.BucketName ?? id.toLowerCase();
    if (Type === 'AWS::SecretsManager::Secret')
      return `arn:aws:secretsmanager:${TEST_ENVIRONMENT.region}:${TEST_ENVIRONMENT.account}:secret:${id}-AbCdEf`;
    return pseudo[id] ?? Properties.Name ?? Properties.DatabaseInput?.Name ?? id;
  };
  const arnOf = (id: string) =>
    Resources[id].Type === 'AWS::S3::Bucket'
      ? `arn:aws:s3:::${nameOf(id)}`
      : `arn:aws:lambda:${TEST_ENVIRONMENT.region}:${TEST_ENVIRONMENT.account}:function:${id.slice(-64)}`;
  const resolve = (value: Json): Json => {
    if (Array.isArray(value)) return value.map(resolve);
    if (typeof value !== 'object' || value === null) return value;
    if (value.Ref) return nameOf(value.Ref);
    if (value['Fn::GetAtt'])
      return Resources[value['Fn::GetAtt'][0]].Type === 'AWS::IAM::Role'
        ? value['Fn::GetAtt'][0]
        : arnOf(value['Fn::GetAtt'][0]);
    if (value['Fn::Join']) return resolve(value['Fn::Join'][1]).join(value['Fn::Join'][0]);
    return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, resolve(each)]));
  };
  const resources: Resource[] = Object.entries(Resources).map(([id, resource]) => ({
    id,
    ...resolve(resource),
  }));
  return {
    resources,
    outputs: Object.fromEntries(
      Object.entries<Json>(Outputs).map(([name, { Value }]) => [name, resolve(Value)]),
    ),
  };
}
