import { isDeepStrictEqual } from 'node:util';
import type { CompanyId } from '../../companies/company-id.js';
import { type Day, type DayRange, daysIn } from '../../days.js';
import type { ObjectStore } from '../../storage/object-store.js';
import { jobArguments, valueOfFlag, withoutJobArguments } from '../../workflow/job-arguments.js';
import type { Job } from '../../workflow/job.js';

/** How a day was scored. `accounts` has the ids and closing days that its accounts file listed. */
export interface ScoredDay {
  readonly job: Job;
  readonly accounts: readonly (readonly [string, Day | undefined])[];
}

/** Command lines that repeat a run for one company, with the flags that it had and each day's own settings. */
export class Commands {
  /** `started` is a report's or a debt's `command`. `scored` has the company's days, oldest first. */
  constructor(
    private readonly started: readonly string[],
    private readonly results: ObjectStore,
    private readonly company: CompanyId | null,
    private readonly scored: readonly ScoredDay[] = [],
  ) {}

  /** The same for another run, if it is known how that was started. */
  like(started: readonly string[] | undefined): Commands {
    return new Commands(started ?? this.started, this.results, this.company, this.scored);
  }

  /** The same, or else that other run's, if it has the first of these arguments. Failing both, it is given them. */
  having(args: readonly string[], other: readonly string[] | undefined): Commands {
    const has = (started?: readonly string[]): boolean => started?.includes(args[0] ?? '') === true;
    return this.isDeployed || has(this.started)
      ? this
      : this.like(has(other) ? other : [...this.started, ...args]);
  }

  valueOf(flag: string): string | undefined {
    return valueOfFlag(this.started, flag);
  }

  /** Scores these days in order. */
  run(first: Day, last = first): string {
    const spans: { start: readonly string[]; first: Day; last: Day }[] = [];
    for (const date of daysIn({ first, last })) {
      const start = this.startFor(date);
      const span = spans.at(-1);
      if (span && isDeepStrictEqual(span.start, start)) span.last = date;
      else spans.push({ start, first: date, last: date });
    }
    return spans.map(({ start, ...days }) => this.lineOver(start, days)).join('; ');
  }

  /** A run that is no backfill, and so pays every debt. On AWS only today's is none. */
  pay(newest: Day): string {
    return this.isDeployed ? this.line(this.started) : this.run(newest);
  }

  /** A pull without the company's role would store the caller's own findings under its name. */
  getFindings(companiesFile: string | undefined): string {
    const accounts = this.valueOf('--accounts');
    const lake = ['--lake', this.valueOf('--lake') ?? 'LAKE', ...(accounts ? ['--accounts', accounts] : [])];
    if (companiesFile === undefined) return shellLine(['ingest', 'FILE', ...lake, ...this.whose]);
    return this.isDeployed
      ? this.line(this.started, '--fetch')
      : shellLine(['pull', ...lake, '--companies', companiesFile, ...this.whose]);
  }

  /** Without `--yes`, since an account that has only moved must keep its past. */
  withdraw(account: string): string {
    const place = this.isDeployed ? '--env' : '--lake';
    return this.line([
      'withdraw',
      '--account',
      account,
      place,
      this.valueOf(place) ?? place.slice(2).toUpperCase(),
    ]);
  }

  private get isDeployed(): boolean {
    return this.started[0] === 'start';
  }

  private get whose(): string[] {
    return this.company === null ? [] : ['--company', this.company];
  }

  /** A day that has no result is scored like the one before. */
  private startFor(date: Day): readonly string[] {
    const day = this.isDeployed ? undefined : this.scored.findLast(({ job }) => job.date <= date);
    if (day === undefined) return this.started;
    const scoredAlike = [...withoutJobArguments(this.started), ...jobArguments(day.job)];
    // Without the exceptions file, a day that is past keeps the risks that were in force.
    const isPast = date < (this.scored.at(-1)?.job.date ?? date);
    const start = isPast || !day.job.resources ? withoutFlag(scoredAlike, '--exceptions') : scoredAlike;
    // Another file would move or reopen accounts in a day that is past.
    const isFileRight =
      start.includes('--accounts') && isDeepStrictEqual(day.accounts, this.scored.at(-1)?.accounts);
    if (day.accounts.length === 0 || isFileRight) return start;
    return [...withoutFlag(start, '--accounts'), '--accounts', 'FILE_AS_IT_WAS_THEN'];
  }

  private lineOver(start: readonly string[], { first, last }: DayRange): string {
    if (first === last) return this.line(start, '--date', first);
    return this.isDeployed
      ? `for day in ${daysIn({ first, last }).join(' ')}; do ${this.line(start, '--date')} $day; done`
      : this.line(start, '--from-date', first, '--to-date', last);
  }

  private line(start: readonly string[], ...more: string[]): string {
    const out = this.isDeployed ? [] : ['--out', this.results.url('')];
    return shellLine([...start, ...out, ...this.whose, ...more]);
  }
}

function withoutFlag(args: readonly string[], flag: string): readonly string[] {
  return args.includes(flag) ? args.toSpliced(args.indexOf(flag), 2) : args;
}

export function shellLine(args: readonly string[]): string {
  const quoted = (arg: string): string =>
    /^[\w@%+=:,./-]+$/.test(arg) ? arg : `'${arg.replaceAll("'", `'\\''`)}'`;
  return ['hubscore', ...args.map(quoted)].join(' ');
}
