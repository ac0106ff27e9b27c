import type { Command } from './command.js';
import type { OutputFormat } from './output/terminal.js';

/** What the overview shows of a command. Its flags and code load only when it is called. */
export interface ListedCommand {
  readonly name: string;
  readonly arguments?: Readonly<Record<string, string>>;
  readonly summary: string;
  /** Those of `--format`, if not just a table and JSON. */
  readonly formats?: readonly OutputFormat[];
  load(): Promise<{ command: Command }>;
}

const FINDINGS_FILES = 'findings files, archives, folders or s3:// prefixes; - is standard input';

export const OVERVIEW_EXAMPLES = ['hubscore demo', 'hubscore score findings.json', 'hubscore run --help'];

export const COMMANDS: readonly ListedCommand[] = [
  {
    name: 'demo',
    summary: 'Generate a month or two of findings, score them and build the dashboard',
    load: () => import('./commands/demo.js'),
  },
  {
    name: 'score',
    arguments: { '[sources...]': FINDINGS_FILES },
    summary: 'Score findings files as they are, or a live account, with no lake',
    load: () => import('./commands/score.js'),
  },
  {
    name: 'ingest',
    arguments: { '<sources...>': FINDINGS_FILES },
    summary: "Store findings files in a company's bronze tables",
    load: () => import('./commands/ingest.js'),
  },
  {
    name: 'pull',
    summary: "Store Security Hub's current control findings in a company's bronze tables",
    load: () => import('./commands/pull.js'),
  },
  {
    name: 'controls',
    summary: "Fill the lake's table of control severities and titles from Security Hub",
    load: () => import('./commands/controls.js'),
  },
  {
    name: 'run',
    summary: 'Score the companies of a lake and publish the results',
    load: () => import('./commands/run.js'),
  },
  {
    name: 'start',
    summary: 'Start the deployed workflow, follow it and print its report',
    load: () => import('./commands/start.js'),
  },
  {
    name: 'check',
    summary: 'Check an AWS account before a deployment, and prove the deployment after it',
    load: () => import('./commands/check.js'),
  },
  {
    name: 'status',
    summary: 'Show what is late, damaged or owed, and the command that mends it',
    load: () => import('./commands/status.js'),
  },
  {
    name: 'accounts',
    summary: "Print an accounts file from each company's newest day, to start from",
    formats: ['table', 'json', 'csv'],
    load: () => import('./commands/accounts.js'),
  },
  {
    name: 'withdraw',
    arguments: { '[sources...]': 'the findings files, archives or folders, as they were ingested' },
    summary: "Take a file's or an account's findings back out of a company's data",
    load: () => import('./commands/withdraw.js'),
  },
  {
    name: 'forget',
    summary: 'Remove a company, and all that is stored of it',
    load: () => import('./commands/forget.js'),
  },
  {
    name: 'query',
    arguments: { '<sql>': 'the statement, in DuckDB SQL' },
    summary: "Run SQL over a lake's tables",
    load: () => import('./commands/query.js'),
  },
  {
    name: 'diff',
    summary: "Show why a company's score moved between two days",
    load: () => import('./commands/diff.js'),
  },
  {
    name: 'failing',
    summary: "List a company's failing resources, or every company's, with their ages",
    formats: ['table', 'json', 'csv'],
    load: () => import('./commands/failing.js'),
  },
  {
    name: 'requirements',
    summary: "Show the status of each framework's requirements, by their automated checks",
    load: () => import('./commands/requirements.js'),
  },
  {
    name: 'review',
    summary: "Report a company's month: what was fixed, how fast, and what is left",
    load: () => import('./commands/review.js'),
  },
  {
    name: 'digest',
    summary: "Print the digest of a company's day, and send nothing",
    load: () => import('./commands/digest.js'),
  },
  {
    name: 'dashboard',
    summary: 'Build a page for each company, and an index, from published results',
    load: () => import('./commands/dashboard.js'),
  },
  {
    name: 'serve',
    summary: 'Serve the pages to those who sign in, each their own',
    load: () => import('./commands/serve.js'),
  },
  {
    name: 'load',
    summary: 'Load published results into MySQL',
    load: () => import('./commands/load.js'),
  },
  {
    name: 'logs',
    arguments: { '<source>': 'a file, folder or s3:// prefix of logs, plain or packed' },
    summary: 'Turn CloudFront, load balancer and Apache access logs into Parquet tables',
    load: () => import('./commands/logs.js'),
  },
  {
    name: 'unzip',
    arguments: {
      '<source>': 'an archive, or a folder or prefix of them: local, s3://, abfss:// or a blob URL',
      '<dest>': 'a folder or prefix of the same kinds',
    },
    summary: 'Extract zip archives from one store to another, never through the local disk',
    load: () => import('./commands/unzip.js'),
  },
];
