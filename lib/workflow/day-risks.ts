import { AcceptedRisks, UnusedRisks } from '../changes/risks/accepted-risks.js';
import { compareCodePoints } from '../collections.js';
import type { AcceptedRisk } from '../companies/accepted-risk.js';
import { ANY_ACCOUNTS, type CompanyAccounts } from '../companies/accounts.js';
import { rowsText } from '../companies/bad-rows.js';
import type { Exception, ExceptionList } from '../companies/exceptions-file.js';
import { addDays } from '../days.js';
import { hasLaterDay } from '../delivery/backfill.js';
import { orError } from '../errors.js';
import type { CompanyResults } from '../results/company-results.js';
import { DamagedDayError } from '../results/days/damage.js';
import { CsvParts, type Part } from '../results/days/files.js';
import type { DayAddress } from '../results/layout.js';
import { cellsOf, headerOf } from '../results/tables.js';
import type { Failure } from '../scoring/failure.js';
import type { FollowedDay } from './follow-day.js';
import type { Debtor } from './owing.js';

/** Of one company's rows that match nothing, so many get a sentence each. */
const MOST_ROWS_DESCRIBED = 50;
const ROWS_AT_ONCE = 5_000;
const COLUMNS = ['control_id', 'account_id', 'resource_id', 'until', 'reason', 'approved_by'] as const;

export interface Exceptions {
  readonly list: ExceptionList;
  /** Whether every run reads it, as on AWS, so that nobody has asked for it to apply to a day that is past. */
  readonly isStanding?: boolean;
}

/** The accepted risks of a day that is being published, and what the operator should hear of them. */
export class DayRisks {
  /** The file's rows that have not run out. */
  readonly current: AcceptedRisks<Exception>;
  private readonly rows: readonly Exception[];
  private readonly unused: UnusedRisks<Exception>;

  /** They come from `file` or are `kept`. With neither, the day has no such table. */
  constructor(
    private readonly day: DayAddress,
    private readonly file: ExceptionList | undefined,
    private readonly accounts: CompanyAccounts = ANY_ACCOUNTS,
    private readonly kept?: readonly AcceptedRisk[],
  ) {
    this.rows = file?.rows.get(day.company) ?? [];
    this.current = new AcceptedRisks(this.rows.filter(({ until }) => until >= day.date));
    this.unused = new UnusedRisks(this.current);
  }

  /** A backfill keeps what was in force on its day, unless it is given a file. */
  static async choose(
    results: CompanyResults,
    day: DayAddress,
    exceptions: Exceptions | undefined,
    accounts?: CompanyAccounts,
    debtor?: Debtor,
  ): Promise<DayRisks> {
    const fromFile = new DayRisks(day, exceptions?.list, accounts);
    if (exceptions && !exceptions.isStanding) return fromFile;
    if (debtor?.isBackfill !== true && !(await hasLaterDay(results, day.date))) return fromFile;
    const stored = await storedRisks(results, day);
    return exceptions && !stored?.isOwn ? fromFile : new DayRisks(day, undefined, accounts, stored?.risks);
  }

  see(failures: readonly Failure[]): void {
    this.unused.add(failures);
  }

  async parts(): Promise<Part[] | undefined> {
    const { day, accounts } = this;
    if ((this.file ?? this.kept) === undefined) return undefined;
    const table = new CsvParts(headerOf('accepted_risks', day));
    const risks = (this.kept ?? this.rows)
      .filter(({ until, account_id }) => until >= day.date && !accounts.isForeign(account_id))
      .sort(byColumns)
      .filter((risk, at, all) => at === 0 || byColumns(risk, all[at - 1] ?? risk) !== 0);
    for (let at = 0; at < risks.length; at += ROWS_AT_ONCE)
      await table.add(cellsOf(table.header, day, risks.slice(at, at + ROWS_AT_ONCE)));
    return table.finish();
  }

  /** Once it has seen every failure. */
  unusedRows(): string[] {
    const { company, date } = this.day;
    const named = (rows: readonly Exception[], reason: string): string[] => {
      const numbers = rows.map(({ row }) => row);
      return rows.length > 0 ? [rowsText(this.file?.name ?? '', numbers, reason)] : [];
    };
    const unused = this.unused.all;
    const ended = this.rows.filter(({ until }) => until < date);
    const nothing = `matches nothing that fails at ${company} on ${date}`;
    return [
      ...unused.slice(0, MOST_ROWS_DESCRIBED).flatMap((row) => named([row], `${scopeText(row)} ${nothing}`)),
      ...named(unused.slice(MOST_ROWS_DESCRIBED), `each ${nothing}`),
      ...named(ended, `ran out before ${date}, and can be deleted or renewed`),
    ];
  }

  warnings(followed: FollowedDay | undefined): string[] {
    const { company } = this.day;
    if (followed === undefined)
      return this.rows.length > 0
        ? [`No risk of ${company} is accepted, since its resources are left out`]
        : [];
    const hadRisks = followed.before?.record.parts?.accepted_risks?.some(({ rows }) => rows > 0);
    return hadRisks && (this.file ?? this.kept) === undefined
      ? [`${company} had accepted risks, and this run has no exceptions file, so they have ended`]
      : [];
  }
}

function byColumns(left: AcceptedRisk, right: AcceptedRisk): number {
  const column = COLUMNS.find((name) => left[name] !== right[name]);
  return column ? compareCodePoints(left[column], right[column]) : 0;
}

function scopeText({ control_id, account_id, resource_id }: AcceptedRisk): string {
  return [control_id, account_id, resource_id.slice(0, 200)].filter(Boolean).join(' ');
}

/** Those that the day was published with. If they cannot be read, the day before tells best what was in force. */
async function storedRisks(
  results: CompanyResults,
  { date }: DayAddress,
): Promise<{ risks?: readonly AcceptedRisk[]; isOwn: boolean } | undefined> {
  for (const listed of (await results.listBefore(addDays(date, 1), 2)).days.toReversed()) {
    const read = async (): Promise<readonly AcceptedRisk[] | undefined> => {
      const day = await results.open(listed);
      return day.tables.has('accepted_risks') ? (await day.readRisks()).all : undefined;
    };
    const risks = await orError(read(), DamagedDayError);
    if (!(risks instanceof DamagedDayError)) return { risks, isOwn: listed.date === date };
  }
  return undefined;
}
