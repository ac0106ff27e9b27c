import { Option } from 'commander';
import { LOG_TYPES } from '../access-logs/formats/known-formats.js';
import { RULE_SET_NAMES } from '../scoring/rules.js';
import type { Action } from './command.js';

/** Everything that `--help` shows. The code behind a command loads only when it runs. */
export interface CommandSpec {
  readonly name: string;
  readonly summary: string;
  readonly arguments?: Readonly<Record<string, string>>;
  readonly options: readonly Option[];
  readonly examples: readonly string[];
  load(): Promise<{ action: Action }>;
}

function optional(flags: string, description: string): Option {
  return new Option(flags, description);
}

function required(flags: string, description: string): Option {
  return new Option(flags, description).makeOptionMandatory();
}

function choice(flags: string, description: string, choices: readonly string[]): Option {
  return new Option(flags, description).choices(choices).default(choices[0]);
}

const RULES = choice(
  '--rules <rules>',
  "the Databricks job's rules, or the Security Hub console's",
  RULE_SET_NAMES,
);
const LANGUAGE = optional(
  '--lang <language>',
  "the language that pages open in (default: the browser's)",
).choices(['en', 'ja']);
const LOCAL_LAKE = required('--lake <dir>', 'the folder of tables');
const ANY_LAKE = required('--lake <dir>', 'the folder or s3:// prefix of tables');
const COMPANY = required('--company <id>', 'the company');
const RESULTS = 'the folder or s3:// prefix of published results';
const MEMORY = optional(
  '--memory <size>',
  'how much memory the engine may use before it spills to disk, such as 2GB',
);
const ROLE = optional('--role-arn <arn>', 'a role to assume first');
const REGIONS = optional(
  '--region <region>',
  "a region to read; repeat it, or use commas (default: your profile's)",
).argParser((value, earlier: string[] | undefined) => [...(earlier ?? []), ...value.split(',')]);
const FINDINGS_FILES = 'findings files, zip archives, folders or s3:// prefixes; - is standard input';

export const OVERVIEW_EXAMPLES = ['hubscore demo', 'hubscore score findings.json', 'hubscore run --help'];

export const COMMANDS: readonly CommandSpec[] = [
  {
    name: 'demo',
    summary: 'Generate 30 days of findings, score them and build the dashboard',
    options: [optional('--out <dir>', 'where to put it all').default('hubscore-demo')],
    examples: ['hubscore demo', 'hubscore demo --out tour'],
    load: () => import('./commands/demo.js'),
  },
  {
    name: 'score',
    summary: 'Score findings files as they are, or a live account, with no lake',
    arguments: { '[sources...]': FINDINGS_FILES },
    options: [
      RULES,
      optional('--controls <csv>', "the controls' true severities"),
      optional('--out <dir>', 'also write the CSV files and a dashboard page here'),
      optional('--company <id>', 'the company id to write them under').default('localaccount'),
      LANGUAGE,
      optional('--live', 'read the findings from Security Hub'),
      REGIONS,
      ROLE,
    ],
    examples: [
      'hubscore score findings.json --controls controls.csv',
      'hubscore score exports/ --rules aws --out results',
      'hubscore score --live --rules aws --region us-east-1',
    ],
    load: () => import('./commands/score.js'),
  },
  {
    name: 'ingest',
    summary: "Store findings files in a company's bronze tables",
    arguments: { '<sources...>': FINDINGS_FILES },
    options: [
      ANY_LAKE,
      COMPANY,
      optional('--processed-at <time>', 'the arrival time, in ISO 8601 (default: now)'),
    ],
    examples: [
      'hubscore ingest findings.json --lake lake --company xs22xw4aw73q',
      'hubscore ingest s3://exports/june.zip --lake s3://my-lake --company xs22xw4aw73q',
    ],
    load: () => import('./commands/ingest.js'),
  },
  {
    name: 'pull',
    summary: "Store Security Hub's current control findings in a company's bronze tables",
    options: [ANY_LAKE, COMPANY, REGIONS, ROLE],
    examples: ['hubscore pull --lake lake --company xs22xw4aw73q --region us-east-1,eu-west-1'],
    load: () => import('./commands/pull.js'),
  },
  {
    name: 'controls',
    summary: "Fill the lake's table of control severities from Security Hub",
    options: [ANY_LAKE, REGIONS, ROLE, optional('--controls <csv>', 'take them from this file instead')],
    examples: [
      'hubscore controls --lake lake',
      'hubscore controls --lake s3://my-lake --controls controls.csv',
    ],
    load: () => import('./commands/controls.js'),
  },
  {
    name: 'run',
    summary: 'Score the companies of a lake and publish the results',
    options: [
      LOCAL_LAKE,
      required('--out <dir>', 'the folder or s3:// prefix to publish to'),
      optional('--company <id>', 'one company, or ALL (default: ALL)'),
      optional(
        '--date <day>',
        'the job date, which scores the 48 hours before it (default: today in UTC)',
      ).conflicts(['fromDate', 'toDate']),
      optional('--from-date <day>', 'the first job date of a backfill'),
      optional('--to-date <day>', 'its last'),
      RULES,
      choice('--layout <layout>', 'the layout of the folders', ['company', 'hive']),
      choice('--compression <compression>', 'how to compress the CSV files', ['gzip', 'none']),
      optional('--no-tables', 'only read the lake, and add no summary tables to it'),
      MEMORY,
    ],
    examples: [
      'hubscore run --lake lake --out results',
      'hubscore run --lake lake --out results --company xs22xw4aw73q --date 2026-01-05',
      'hubscore run --lake lake --out results --from-date 2026-01-01 --to-date 2026-01-31',
    ],
    load: () => import('./commands/run.js'),
  },
  {
    name: 'start',
    summary: 'Start the deployed workflow, follow it and print its report',
    options: [
      required('--env <name>', 'the environment'),
      optional('--company <id>', 'one company, or ALL (default: ALL)'),
      optional('--date <day>', 'the job date (default: today in UTC)'),
      optional(
        '--region <region>',
        "where it is deployed (default: the environment's region, else your profile's)",
      ),
    ],
    examples: [
      'hubscore start --env prod',
      'hubscore start --env dev --company xs22xw4aw73q --date 2026-01-05',
    ],
    load: () => import('./commands/start.js'),
  },
  {
    name: 'query',
    summary: "Run SQL over a lake's tables",
    arguments: { '<sql>': 'the statement, in DuckDB SQL' },
    options: [LOCAL_LAKE, MEMORY],
    examples: [
      'hubscore query --lake lake "show all tables"',
      'hubscore query --lake lake "select * from xs22xw4aw73q.aws_account_compliance_summary"',
    ],
    load: () => import('./commands/query.js'),
  },
  {
    name: 'diff',
    summary: "Show why a company's score moved between two days",
    options: [
      required('--from <dir>', RESULTS),
      COMPANY,
      optional('--since <day>', 'the earlier day (default: the one before --date)'),
      optional('--date <day>', 'the later day (default: the newest)'),
    ],
    examples: [
      'hubscore diff --from results --company xs22xw4aw73q',
      'hubscore diff --from results --company xs22xw4aw73q --since 2026-01-01',
    ],
    load: () => import('./commands/diff.js'),
  },
  {
    name: 'dashboard',
    summary: 'Build a page for each company, and an index, from published results',
    options: [
      required('--from <dir>', RESULTS),
      required('--out <dir>', 'the folder or s3:// prefix for the pages'),
      LANGUAGE,
    ],
    examples: [
      'hubscore dashboard --from results --out site',
      'hubscore dashboard --from s3://my-results --out site --lang ja',
    ],
    load: () => import('./commands/dashboard.js'),
  },
  {
    name: 'load',
    summary: 'Load published results into MySQL',
    options: [
      optional('--from <dir>', RESULTS),
      optional('--mysql <url>', 'mysql://user@host:3306/database; the password may be in MYSQL_PWD'),
      optional('--company <id>', 'one company, or ALL (default: ALL)'),
      optional('--since <day>', 'only this day and later ones').conflicts('date'),
      optional('--date <day>', 'only this day'),
      optional('--print-sql', "print the DDL and Aurora's LOAD DATA FROM S3 statements instead"),
      optional('--s3-url <url>', 'for --print-sql from a folder: where its copy is on S3'),
    ],
    examples: [
      'hubscore load --from results --mysql mysql://loader@localhost/compliance',
      'hubscore load --from s3://my-results --date 2026-01-05 --print-sql',
    ],
    load: () => import('./commands/load.js'),
  },
  {
    name: 'logs',
    summary: 'Turn CloudFront, load balancer and Apache access logs into Parquet tables',
    arguments: { '<source>': 'a file, folder or s3:// prefix of plain, gzip or zip files' },
    options: [
      ANY_LAKE,
      optional('--type <type>', 'the format of the logs (default: detected)').choices(LOG_TYPES),
      optional(
        '--resource-name <name>',
        "the rows' resource_name (default: the load balancer's, distribution's or file's name)",
      ),
    ],
    examples: [
      'hubscore logs s3://my-logs/AWSLogs --lake lake',
      'hubscore logs /var/log/www --lake lake --type clf --resource-name shop',
    ],
    load: () => import('./commands/logs.js'),
  },
  {
    name: 'unzip',
    summary: 'Extract zip archives from one store to another, never through the local disk',
    arguments: {
      '<source>': 'an archive, or a folder or prefix of them: local, s3://, abfss:// or a blob URL',
      '<dest>': 'a folder or prefix of the same kinds',
    },
    options: [
      optional('--name-encoding <encoding>', 'the code page of the names, such as cp936 (default: detected)'),
      optional('--max-entries <count>', 'refuse an archive with more entries (default: 100000)'),
      optional('--max-size <size>', 'refuse an archive that expands to more (default: 200GB)'),
    ],
    examples: [
      'hubscore unzip export.zip extracted',
      'hubscore unzip abfss://inbox@account.dfs.core.windows.net/june.zip s3://bucket/june',
    ],
    load: () => import('./commands/unzip.js'),
  },
];
