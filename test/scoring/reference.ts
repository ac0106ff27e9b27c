import { createHash } from 'node:crypto';
import type { TestFinding } from '../support/findings.js';
import type { Controls } from '../support/lake.js';

// docs/scoring.md, step by step and as plainly as possible. It shares no code with the product.

const LEVELS = ['critical', 'high', 'medium', 'low', 'unclassified'];
const trim = (text: string | null) => (text ?? '').replace(/^[ \t\r\n\uFEFF]+|[ \t\r\n]+$/g, '');
const level = (text: string | null) =>
  LEVELS.includes(text?.toLowerCase() ?? '') ? text!.toLowerCase() : 'unclassified';
const highest = (levels: string[]) => LEVELS.find((each) => levels.includes(each))!;
const time = (text: string | null) => (/^\d{4}-/.test(text ?? '') ? Date.parse(text!) : -Infinity);

type Key = boolean | number | string | Key[];

function compare(left: Key, right: Key): number {
  if (typeof left === 'string' && typeof right === 'string')
    return Buffer.from(left).compare(Buffer.from(right));
  if (!Array.isArray(left) || !Array.isArray(right)) return left < right ? -1 : left > right ? 1 : 0;
  const first = left
    .map((each, index) => (index < right.length ? compare(each, right[index]) : 1))
    .find(Boolean);
  return first ?? left.length - right.length;
}

function groups<T>(items: T[], keyOf: (item: T) => string[]): T[][] {
  const keys = [...new Set(items.map((item) => JSON.stringify(keyOf(item))))].map((key) => JSON.parse(key));
  return keys.sort(compare).map((key) => items.filter((item) => compare(keyOf(item), key) === 0));
}

function normalise(finding: TestFinding, isAws: boolean) {
  const workflow = finding.workflow?.toUpperCase() ?? 'NEW';
  const result = finding.result?.toUpperCase().replace(/^(PASS|FAIL)$/, '$1ED');
  const named = (finding.standards ?? []).filter((each): each is string => Boolean(each));
  return {
    id: trim(finding.id),
    modified: time(finding.modified),
    isAsff: finding.format === 'asff',
    arrived: time(finding.arrived),
    processed: time(finding.processed),
    archived:
      finding.state?.toUpperCase() === 'ARCHIVED' ||
      (finding.format === 'ocsf' && (/^(ARCHIVED|DELETED)$/.test(workflow) || finding.activity === '3')),
    suppressed: workflow === 'SUPPRESSED',
    result:
      result === 'WARNING' || result === 'NOT_AVAILABLE'
        ? 'unknown'
        : result === 'PASSED' || result === 'FAILED'
          ? result
          : 'none',
    severity: level(finding.severity),
    account: trim(finding.account),
    region: trim(finding.region),
    control: trim(finding.control),
    standards: isAws ? (named.length > 0 ? named : ['']) : [finding.standards?.[0] ?? ''],
    name: trim(finding.name),
    title: result === 'FAILED' ? trim(finding.title) : '',
    resource: trim(finding.resource),
    type: result === 'FAILED' ? trim(finding.type) : '',
    // Its hash decides between two lists where nothing else does.
    requirements: finding.requirements?.length
      ? createHash('md5').update(JSON.stringify(finding.requirements)).digest('hex') +
        JSON.stringify(finding.requirements)
      : '',
  };
}
type Version = ReturnType<typeof normalise>;

const rank = (each: Version): Key => [
  ...[each.modified, each.isAsff, each.arrived, each.processed, each.archived, each.suppressed],
  ['PASSED', 'none', 'unknown', 'FAILED'].indexOf(each.result),
  ...[-LEVELS.indexOf(each.severity), each.account, each.region, each.control, each.standards],
  ...DETAILS.map((detail) => each[detail]),
];

const DETAILS = ['title', 'name', 'resource', 'type', 'requirements'] as const;
const greatest = (texts: string[]) => texts.sort(compare).at(-1) ?? '';
const oneLine = (text: string) => text.replace(/[\r\n]/g, ' ');

function latestOf(versions: Version[], isAws: boolean) {
  versions.sort((left, right) => compare(rank(right), rank(left)));
  const latest = { ...(versions.find(({ archived }) => isAws || !archived) ?? versions[0]) };
  for (const detail of DETAILS) latest[detail] ||= greatest(versions.map((each) => each[detail]));
  return latest;
}

function statusOf(findings: Version[]) {
  const active = findings.filter(({ suppressed }) => !suppressed);
  if (active.length === 0) return 'NO_DATA';
  if (active.some(({ result }) => result === 'FAILED')) return 'FAILED';
  return active.every(({ result }) => result === 'PASSED') ? 'PASSED' : 'UNKNOWN';
}

/** Long division, with one more digit to round by. */
export function referenceScore(passed: number, total: number, decimals: number) {
  if (total === 0) return null;
  let digits = Math.floor((100 * passed) / total);
  let remainder = (100 * passed) % total;
  for (let place = 0; place <= decimals; place++) {
    [digits, remainder] = [digits * 10 + Math.floor((remainder * 10) / total), (remainder * 10) % total];
  }
  return Math.floor((digits + 5) / 10) / 10 ** decimals;
}

export function referenceTables(findings: TestFinding[], controls: Controls, rules: string, date: string) {
  const isAws = rules === 'aws';
  const end = Date.parse(date);
  const versions = findings
    .filter(({ product }) => product === 'Security Hub' || product === 'Security Hub CSPM')
    .filter(({ arrived }) => time(arrived) >= end - 48 * 3_600_000 && time(arrived) < end)
    .map((finding) => normalise(finding, isAws))
    .filter(({ id }) => id !== '');
  const scored = groups(versions, ({ id }) => [id])
    .map((own) => latestOf(own, isAws))
    .filter(({ archived, account, region, control }) => !archived && account && region && control)
    .flatMap((finding) => {
      const listed = controls.filter(
        ([id, severity]) =>
          id.toUpperCase() === finding.control.toUpperCase() &&
          /^(critical|high|medium|low|informational)$/i.test(severity ?? ''),
      );
      const severity = listed.length > 0 ? highest(listed.map(([, each]) => level(each))) : finding.severity;
      return [...new Set(finding.standards)].map((standard) => ({ ...finding, severity, standard }));
    });

  type Scored = typeof scored;
  const controlRows = (own: Scored) =>
    groups(own, (each) => [each.account, each.region, each.standard, each.control]);
  const distinct = (own: Scored) => (isAws ? groups(own, ({ control }) => [control]) : controlRows(own));
  const severityOf = (own: Scored) => highest(own.map(({ severity }) => severity));
  const tally = (units: Scored[]) => {
    const statuses = units.map(statusOf).filter((status) => !isAws || status !== 'NO_DATA');
    return { total: statuses.length, passed: statuses.filter((status) => status === 'PASSED').length };
  };
  const figures = (units: Scored[]) => {
    const { total, passed } = tally(units);
    return { score: referenceScore(passed, total, 2), controls: { total, passed } };
  };
  const count = (own: Scored, result?: string) =>
    own.filter((each) => !each.suppressed && each.result === (result ?? each.result)).length;

  const resourceOf = ({ resource, id }: Version) => oneLine(resource || id).replace(/^'=/, '=');
  const nameOf = (account: string) =>
    scored
      .filter((each) => each.account === account && each.name)
      .sort((left, right) => compare([left.modified, left.name], [right.modified, right.name]))
      .at(-1)?.name ?? '';
  const titleOf = (own: Scored) => {
    const listed = controls.filter(([id]) => id.toUpperCase() === own[0].control.toUpperCase());
    const title = greatest(listed.map(([, , each]) => each ?? '')) || greatest(own.map((each) => each.title));
    return oneLine(title)
      .replace(`${own[0].control} `, '')
      .replace(/^[\d.]+ /, '');
  };

  const named = scored.flatMap((each) =>
    (JSON.parse(each.requirements.slice(32) || '[]') as (string | null)[]).flatMap((name) => {
      const [, framework = '', requirement] = /^(?:(.*)[/ ])?(.+)$/.exec(name ?? '') ?? [];
      return requirement ? { ...each, framework, requirement } : [];
    }),
  );
  const asNumbers = (text: string) => text.split(/(\d+)/).map((part, at) => (at % 2 ? Number(part) : part));

  return {
    requirements: groups(named, (each) => [each.framework, each.requirement])
      .map((own) => ({
        framework: own[0].framework,
        requirement: own[0].requirement,
        status: statusOf(own),
        controls: [...new Set(own.map(({ control }) => control))].sort(),
      }))
      .sort((left, right) =>
        compare(
          [left.framework, asNumbers(left.requirement)],
          [right.framework, asNumbers(right.requirement)],
        ),
      ),
    failures: groups(
      scored.filter(({ result }) => result === 'FAILED'),
      (each) => [each.account, each.region, each.control, resourceOf(each)],
    ).map((own) => ({
      account_id: own[0].account,
      region_id: own[0].region,
      control_id: own[0].control,
      resource_id: resourceOf(own[0]),
      resource_type: greatest(own.map(({ type }) => type)),
      severity: severityOf(own),
      suppressed: own.every(({ suppressed }) => suppressed),
      account_name: nameOf(own[0].account),
      control_title: titleOf(own),
    })),
    controls: controlRows(scored).map((own) => ({
      account_id: own[0].account,
      region_id: own[0].region,
      standard_id: own[0].standard,
      control_id: own[0].control,
      severity: severityOf(own),
      control_status: statusOf(own),
      active_cnt: count(own),
      failed_cnt: count(own, 'FAILED'),
      passed_cnt: count(own, 'PASSED'),
      unknown_cnt: count(own, 'unknown'),
      total_cnt: own.length,
    })),
    regions: groups(scored, ({ account, region }) => [account, region]).map((own) => ({
      account_id: own[0].account,
      region_id: own[0].region,
      control_pass_score: figures(distinct(own)).score,
      total_rules: tally(distinct(own)).total,
      total_passed: tally(distinct(own)).passed,
      standards_summary: groups(own, ({ standard }) => [standard])
        .map((under) => ({
          ...(under[0].standard && { std: under[0].standard }),
          ...figures(controlRows(under)),
          controls_by_severity: LEVELS.map((each) => ({
            level: each,
            ...figures(controlRows(under).filter((row) => severityOf(row) === each)),
          })).filter((each) => each.controls.total > 0),
        }))
        .filter((each) => each.controls.total > 0),
    })),
    accounts: groups(scored, ({ account }) => [account]).map((own) => {
      const { total, passed } = tally(distinct(own));
      return {
        account_id: own[0].account,
        score: referenceScore(passed, total, 7),
        total_rules: total,
        total_passed: passed,
      };
    }),
    company: [
      scored,
      ...groups(
        scored.filter(({ standard }) => standard),
        ({ standard }) => [standard],
      ),
    ]
      .filter((own) => own.length > 0)
      .map((own) => {
        const { score, controls } = figures(distinct(own));
        return {
          standard_id: own === scored ? 'ALL' : own[0].standard,
          score,
          total_rules: controls.total,
          total_passed: controls.passed,
        };
      }),
  };
}
