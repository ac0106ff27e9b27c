import type { Command } from './command.js';
import type { OutputFormat } from './output/terminal.js';

/** The headings of the overview, in its order. */
export const JOBS = {
  try: 'Try it, with no setup',
  bring: 'Bring data in',
  publish: 'Score and deliver',
  read: 'Read the results',
  operate: 'Operate',
} as const;

/** What the help shows of a command. Its flags and code load only when it is called. */
export interface ListedCommand {
  readonly name: string;
  readonly job: keyof typeof JOBS;
  /** For the overview, where two share a line. The command's own help has the `summary`. */
  readonly brief: string;
  readonly arguments?: Readonly<Record<string, string>>;
  readonly summary: string;
  /** Those of `--format`, if not just a table and JSON. */
  readonly formats?: readonly OutputFormat[];
  load(): Promise<{ command: Command }>;
}

const FINDINGS_FILES = 'findings files, archives, folders or s3:// prefixes; - is standard input';

export const COMMANDS: readonly ListedCommand[] = [
  {
    name: 'demo',
    job: 'try',
    brief: 'Tour made-up companies',
    summary: 'Generate a month or two of findings, score them and build the dashboard',
    load: () => import('./commands/demo.js'),
  },
  {
    name: 'score',
    job: 'try',
    brief: 'Score files or an account',
    arguments: { '[sources...]': FINDINGS_FILES },
    summary: 'Score findings files as they are, or a live account, with no lake',
    load: () => import('./commands/score.js'),
  },
  {
    name: 'ingest',
    job: 'bring',
    brief: 'Store findings files',
    arguments: { '<sources...>': FINDINGS_FILES },
    summary: "Store findings files in a company's bronze tables",
    load: () => import('./commands/ingest.js'),
  },
  {
    name: 'pull',
    job: 'bring',
    brief: 'Store live findings',
    summary: "Store Security Hub's current control findings in a company's bronze tables",
    load: () => import('./commands/pull.js'),
  },
  {
    name: 'controls',
    job: 'bring',
    brief: 'Store control severities',
    summary: "Fill the lake's table of control severities and titles from Security Hub",
    load: () => import('./commands/controls.js'),
  },
  {
    name: 'run',
    job: 'publish',
    brief: 'Score a lake for a day',
    summary: 'Score the companies of a lake and publish the results',
    load: () => import('./commands/run.js'),
  },
  {
    name: 'start',
    job: 'operate',
    brief: 'Start a run on AWS',
    summary: 'Start the deployed workflow, follow it and print its report',
    load: () => import('./commands/start.js'),
  },
  {
    name: 'check',
    job: 'operate',
    brief: 'Check a deployment',
    summary: 'Check an AWS account before a deployment, and prove the deployment after it',
    load: () => import('./commands/check.js'),
  },
  {
    name: 'status',
    job: 'operate',
    brief: 'Show what needs mending',
    summary: 'Show what is late, damaged or owed, and the command that mends it',
    load: () => import('./commands/status.js'),
  },
  {
    name: 'accounts',
    job: 'operate',
    brief: 'Draft an accounts file',
    summary: "Print an accounts file from each company's newest day, to start from",
    formats: ['table', 'json', 'csv'],
    load: () => import('./commands/accounts.js'),
  },
  {
    name: 'withdraw',
    job: 'operate',
    brief: 'Take findings back',
    arguments: { '[sources...]': 'the findings files, archives or folders, as they were ingested' },
    summary: "Take a file's or an account's findings back out of a company's data",
    load: () => import('./commands/withdraw.js'),
  },
  {
    name: 'forget',
    job: 'operate',
    brief: 'Remove a company',
    summary: 'Remove a company, and all that is stored of it',
    load: () => import('./commands/forget.js'),
  },
  {
    name: 'query',
    job: 'read',
    brief: 'Run SQL over the tables',
    arguments: { '<sql>': 'the statement, in DuckDB SQL' },
    summary: "Run SQL over a lake's tables",
    load: () => import('./commands/query.js'),
  },
  {
    name: 'diff',
    job: 'read',
    brief: 'Show why a score moved',
    summary: "Show why a company's score moved between two days",
    load: () => import('./commands/diff.js'),
  },
  {
    name: 'failing',
    job: 'read',
    brief: 'List failing resources',
    summary: "List a company's failing resources, or every company's, with their ages",
    formats: ['table', 'json', 'csv'],
    load: () => import('./commands/failing.js'),
  },
  {
    name: 'requirements',
    job: 'read',
    brief: 'Show status by framework',
    summary: "Show the status of each framework's requirements, by their automated checks",
    load: () => import('./commands/requirements.js'),
  },
  {
    name: 'review',
    job: 'read',
    brief: 'Report on a month',
    summary: "Report a company's month: what was fixed, how fast, and what is left",
    load: () => import('./commands/review.js'),
  },
  {
    name: 'digest',
    job: 'read',
    brief: "Print a day's digest",
    summary: "Print the digest of a company's day, and send nothing",
    load: () => import('./commands/digest.js'),
  },
  {
    name: 'dashboard',
    job: 'publish',
    brief: 'Build the pages',
    summary: 'Build a page for each company, and an index, from published results',
    load: () => import('./commands/dashboard.js'),
  },
  {
    name: 'serve',
    job: 'publish',
    brief: 'Serve pages with sign-in',
    summary: 'Serve the pages to those who sign in, each their own',
    load: () => import('./commands/serve.js'),
  },
  {
    name: 'load',
    job: 'publish',
    brief: 'Load results into MySQL',
    summary: 'Load published results into MySQL',
    load: () => import('./commands/load.js'),
  },
  {
    name: 'logs',
    job: 'bring',
    brief: 'Store access logs',
    arguments: { '<source>': 'a file, folder or s3:// prefix of logs, plain or packed' },
    summary: 'Turn CloudFront, load balancer and Apache access logs into Parquet tables',
    load: () => import('./commands/logs.js'),
  },
  {
    name: 'unzip',
    job: 'bring',
    brief: 'Extract zips to a store',
    arguments: {
      '<source>': 'an archive, or a folder or prefix of them: local, s3://, abfss:// or a blob URL',
      '<dest>': 'a folder or prefix of the same kinds',
    },
    summary: 'Extract zip archives from one store to another, never through the local disk',
    load: () => import('./commands/unzip.js'),
  },
];
