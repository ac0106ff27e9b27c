import type { EnvironmentConfig } from './config.js';

/**
 * What `cdk deploy -c env=NAME` deploys. Before the first deploy, name your bronze buckets and pin each
 * `account`, so that the wrong credentials cannot deploy it. docs/settings.md lists every setting.
 */
export const ENVIRONMENTS: readonly EnvironmentConfig[] = [
  {
    name: 'dev',
    region: 'ap-northeast-1',
    bronze: { buckets: [], keyArns: [] },
    historyDatabase: 'hubscore_dev',
    concurrency: 5,
    retainData: false,
    landing: true,
    fetch: true,
    pages: true,
    digests: true,
    events: true,
  },
  {
    name: 'staging',
    region: 'ap-northeast-1',
    bronze: { buckets: [], keyArns: [] },
    historyDatabase: 'hubscore_staging',
    retainData: false,
  },
  {
    name: 'prod',
    region: 'ap-northeast-1',
    catalog: 'AwsDataCatalog',
    bronze: { buckets: [], keyArns: [] },
    output: { prefix: '' },
    schedule: 'cron(0 1 * * ? *)',
    concurrency: 20,
    layout: 'company',
    compression: 'gzip',
    rules: 'classic',
  },
];
