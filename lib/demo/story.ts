import type { AcceptedRisk } from '../companies/accepted-risk.js';
import { type CompanyId, companyIdSchema } from '../companies/company-id.js';
import type { Format } from '../findings/tables/bronze.js';

export const DEMO_DAYS = 30;

/** One resource, checked by one control. */
export interface Check {
  readonly account: string;
  readonly region: string;
  readonly control: string;
}

/** `day` counts up to `DEMO_DAYS`, today. It is below 1 only for a company that `hasWholeMonth`. */
export interface DemoCompany {
  readonly id: CompanyId;
  readonly name: string;
  /** Their names, by id. */
  readonly accounts: Readonly<Record<string, string>>;
  /** By account. */
  readonly teams?: Readonly<Record<string, string>>;
  readonly regions: readonly string[];
  readonly formats: readonly Format[];
  /** Whether its days reach back to the first of last month, for a review of all of it. */
  readonly hasWholeMonth?: boolean;
  /** Each ends on the day `lastDay`. */
  readonly risks?: readonly (Omit<AcceptedRisk, 'until'> & { readonly lastDay: number })[];
  /** The share of resources that fail. */
  failing(day: number, check: Check): number;
  delivers?(day: number, place: Omit<Check, 'control'>): boolean;
  suppresses?(day: number, check: Check): boolean;
  /** A result in place of the usual one. Null is no finding at all. */
  overrides?(day: number, check: Check): 'FAILED' | 'NOT_AVAILABLE' | null | undefined;
}

const ONLINE = '345678901234';
const SANDBOX = '456789012345';

export const DEMO_COMPANIES: readonly DemoCompany[] = [
  {
    // Improves for a month, until last night's deployment opens up one region. Its sandbox has every other kind
    // of change today: a check that could not run, one that runs again, a control turned off, and suppressions.
    id: companyIdSchema.parse('harbourbank1'),
    name: 'Harbour Bank',
    accounts: {
      '012345678901': 'management',
      '210987654321': 'core-banking',
      [ONLINE]: 'online-banking',
      [SANDBOX]: 'sandbox',
    },
    teams: {
      '012345678901': 'Platform',
      '210987654321': 'Banking',
      [ONLINE]: 'Banking',
      [SANDBOX]: 'Platform',
    },
    regions: ['ap-northeast-1', 'eu-west-1', 'us-east-1'],
    formats: ['asff', 'ocsf'],
    hasWholeMonth: true,
    // One is for good, one is due for its warning today, and one ran out yesterday.
    risks: [
      {
        control_id: 'S3.2',
        account_id: ONLINE,
        resource_id: 'arn:aws:s3:::*',
        lastDay: DEMO_DAYS + 180,
        reason: 'These buckets serve the public web site',
        approved_by: 'Head of Security',
      },
      {
        control_id: 'EKS.1',
        account_id: SANDBOX,
        resource_id: '',
        lastDay: DEMO_DAYS + 14,
        reason: 'The clusters are public until the VPN reaches the sandbox',
        approved_by: 'Platform lead',
      },
      {
        control_id: 'EC2.19',
        account_id: SANDBOX,
        resource_id: '',
        lastDay: DEMO_DAYS - 1,
        reason: 'Open for a penetration test',
        approved_by: 'Head of Security',
      },
    ],
    failing(day, { account, region, control }) {
      const isIncident = day === DEMO_DAYS && account === ONLINE && region === 'us-east-1';
      if (isIncident && /^(S3|RDS)\.|^EC2\.1[89]$/.test(control)) return 1;
      if (account === '012345678901' && control === 'IAM.6') return 1;
      return (0.3 - day * (day > 0 ? 0.007 : 0.002)) * (account === SANDBOX ? 2 : 0.8);
    },
    suppresses(day, { account, control }) {
      if (account === '012345678901') return day >= 12 && control === 'IAM.6';
      return account === SANDBOX && control === (day === DEMO_DAYS ? 'KMS.4' : 'IAM.3');
    },
    overrides(day, { account, control }) {
      if (account === ONLINE && control === 'S3.2') return 'FAILED';
      if (account !== SANDBOX) return undefined;
      if (control === 'CloudTrail.1') return day === DEMO_DAYS ? 'NOT_AVAILABLE' : 'FAILED';
      if (control === 'GuardDuty.1') return day > 26 && day < DEMO_DAYS ? 'NOT_AVAILABLE' : 'FAILED';
      // Its last findings leave the window a day later.
      if (control === 'EC2.6') return day < DEMO_DAYS - 1 ? 'FAILED' : null;
      return ['KMS.4', 'IAM.3', 'EKS.1', 'EC2.19'].includes(control) ? 'FAILED' : undefined;
    },
  },
  {
    // Takes over a neglected account on day 16, and starts to clean it up. Then one of that account's
    // regions stops reporting, which lifts today's score and leaves the day incomplete.
    id: companyIdSchema.parse('kitemarket22'),
    name: 'カイトマーケット',
    accounts: { '567890123456': '本番', '678901234567': '検証', '789012345678': '旧ECサイト' },
    regions: ['ap-northeast-1', 'ap-northeast-3'],
    formats: ['ocsf'],
    failing: (day, { account }) => (account === '789012345678' ? 0.95 - day * 0.02 : 0.08),
    delivers: (day, { account, region }) =>
      account !== '789012345678' || (day >= 16 && (day < DEMO_DAYS - 1 || region !== 'ap-northeast-3')),
  },
  {
    // Its feed is down for five days, which breaks its trend line.
    id: companyIdSchema.parse('maplehealth3'),
    name: 'Maple Health',
    accounts: { '890123456789': 'clinics', '901234567890': 'research' },
    regions: ['us-east-1', 'us-west-2'],
    formats: ['asff'],
    failing: (day) => (day < 22 ? 0.22 : 0.04),
    delivers: (day) => day < 10 || day > 14,
    suppresses: (_day, { control }) => control === 'EC2.16',
  },
  {
    // Stopped sending findings, so today's run skips it.
    id: companyIdSchema.parse('oldquarry404'),
    name: 'Old Quarry',
    accounts: { '112233445566': 'main' },
    regions: ['eu-central-1'],
    formats: ['asff'],
    failing: () => 0.35,
    delivers: (day) => day < 20,
  },
];
