import fc from 'fast-check';
import { ACCOUNT, CIS, FSBP, type TestFinding } from './findings.js';
import type { Controls } from './lake.js';

/** Mostly the first values, and now and then an odd one. Few values in all, so that findings collide. */
const mostly = <T>(usual: T[], odd: T[] = usual) =>
  fc.oneof(
    { weight: 5, arbitrary: fc.constantFrom(...usual) },
    { weight: 1, arbitrary: fc.constantFrom(...odd) },
  );

const anyFinding: fc.Arbitrary<TestFinding> = fc.record({
  format: fc.constantFrom('asff', 'ocsf'),
  product: mostly<string | null>(['Security Hub'], ['Security Hub CSPM', 'GuardDuty', null]),
  arrived: mostly<string | null>(
    ['2026-01-03T00:00:00Z', '2026-01-04T12:00:00.000Z', '2026-01-05T08:59:59+09:00'],
    ['2026-01-02T23:59:59.999Z', '2026-01-05T00:00:00Z', null],
  ),
  id: mostly<string | null>([...'abcdefghijklmnopqrst'], [' a', 'b\t', '', ' ', null]),
  modified: mostly<string | null>(
    ['2026-01-01T00:00:00Z', '2026-01-01T09:00:00+09:00', '2026-01-02T00:00:00.5Z'],
    ['soon', null],
  ),
  processed: mostly<string | null>([null, '2026-01-02T00:00:01Z', '2026-01-02T00:00:02Z'], ['later']),
  activity: mostly<string | null>(['1', '2', null], ['3']),
  workflow: mostly<string | null>(
    ['NEW', 'Resolved', 'In Progress', 'SUPPRESSED'],
    ['Suppressed', 'Archived', 'Deleted', null],
  ),
  state: mostly<string | null>(['ACTIVE'], ['ARCHIVED', 'archived', null]),
  account: mostly<string | null>([ACCOUNT, '000000000002'], ['', null]),
  region: mostly<string | null>(['us-east-1', 'eu-west-1'], [null, 'us-east-1']),
  standards: mostly<TestFinding['standards']>(
    [[FSBP], [CIS, FSBP], [FSBP, CIS]],
    [[], null, [CIS, CIS], [null, CIS], ['基準']],
  ),
  control: mostly<string | null>(['IAM.1', 'S3.2', 'EC2.3'], ['iam.1', null]),
  result: mostly<string | null>(
    ['PASSED', 'PASSED', 'Pass', 'FAILED', 'Fail'],
    ['WARNING', 'NOT_AVAILABLE', 'Unknown', null],
  ),
  severity: mostly<string | null>(['CRITICAL', 'High', 'LOW', 'INFORMATIONAL'], ['medium', null]),
  title: mostly<string | null>(['No admins', null], ['IAM.1 No admins', ' 管理者\n禁止', '1.10 Old']),
  name: mostly<string | null>(['prod', null], ['本番', ' ']),
  resource: mostly<string | null>(['arn:a', 'arn:b', null], [' arn:a', 'arn\nc', '=x', "'=x", 'ｱ', '𠮷', '']),
  type: mostly<string | null>(['Bucket'], ['Queue', null]),
  requirements: mostly<TestFinding['requirements']>(
    [['PCI DSS v4/1.10', 'PCI DSS v4/1.2'], ['PCI DSS v4 1.2', 'NIST.800-53.r5 SC-28(1)'], null],
    [[], [null, 'alone'], ['PCI DSS v4/1.2', 'PCI DSS v4/1.2'], ['基準 1']],
  ),
});

export const anyFindings = fc.array(anyFinding, { minLength: 1, maxLength: 60, size: 'max' });

export const anyControls: fc.Arbitrary<Controls> = fc.array(
  fc.tuple(
    fc.constantFrom('IAM.1', 'iam.1', 'S3.2'),
    fc.constantFrom('CRITICAL', 'medium', 'NONE', null),
    fc.constantFrom(undefined, '', 'Listed', 'Also listed'),
  ),
  { maxLength: 3 },
);
