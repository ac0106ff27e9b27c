import { createHash } from 'node:crypto';
import pMap from 'p-map';
import { compareText } from '../collections.js';
import type { CompanyId } from '../companies/company-id.js';
import { addDays, type Day, dayOf } from '../days.js';
import { hasLaterDay } from '../delivery/backfill.js';
import { messageOf, ThrottledError } from '../errors.js';
import { DailyResults } from '../results/company-index/daily-results.js';
import { type Debt, readDebtNote, SCORE_DEBT, settle, writeDebt } from '../results/debts.js';
import { startOfRun } from '../results/reports/run-id.js';
import { jobArguments, valueOfFlag } from './job-arguments.js';
import type { Job } from './job.js';
import type { Debtor } from './owing.js';
import { scoreCompany, type Services } from './score-company.js';

const WRITES_AT_ONCE = 32;
/** So that a day which crashes the process does not block every later one. */
const MOST_UNFINISHED_TRIES = 2;

/** A company's part in a run. */
export interface Turn {
  readonly company: CompanyId;
  readonly job: Job;
  readonly services: Services;
  readonly debtor: Debtor;
  /** It may throw in order to start again with more time, which counts as a try that did not finish. */
  readonly afterMissedDay?: (warning: string) => void;
}

/**
 * Writes down that each company is owed this day, so that the next run scores those that this one does not get to.
 * The day can be scored without that, so a failure is only a warning.
 */
export async function oweScores(
  companies: readonly CompanyId[],
  job: Job,
  { store, accountsOf }: Pick<Services, 'store' | 'accountsOf'>,
  { id: runId, isBackfill, isTrial, command, deliveries }: Debtor,
): Promise<string[]> {
  const isMistyped = job.date > addDays(dayOf(startOfRun(runId)), 1); // No run would come to pay it.
  if (isBackfill || isTrial || isMistyped) return [];
  const owe = (company: CompanyId): Promise<void> =>
    writeDebt(
      store,
      { company, what: SCORE_DEBT, date: job.date, runId, isBackfill },
      { command, deliveries: [...deliveries], inputs: inputsOf(company, job, command, accountsOf) },
    );
  return pMap(companies, owe, { concurrency: WRITES_AT_ONCE }).then(
    () => [],
    (error: unknown) => [
      `The next run may not make up for a company that fails in this one: ${messageOf(error)}`,
    ],
  );
}

/** Makes up for one company's missed days, which it is handed oldest first. */
export class MissedDays {
  private isFailing = false;

  constructor(private readonly turn: Turn) {}

  /** `debts` are those of one day. Returns what there is to say of it. */
  async makeUp(date: Day, debts: readonly Debt[]): Promise<string[]> {
    const { company, job, services, debtor } = this.turn;
    const { store } = services;
    // Not if the company has that day, or a later one, which it would outdate.
    if (date >= job.date || (await hasLaterDay(new DailyResults(store, company), addDays(date, -1))))
      return [];
    const warningOf = (ending: string): string =>
      `An earlier run did not score ${date} of ${company}. ${ending}`;
    const inputs = inputsOf(company, job, debtor.command, services.accountsOf);
    const noted = await Promise.all(
      debts.map(async (debt) => ({ debt, note: await readDebtNote(store, debt) })),
    );
    const same = noted.find(({ note }) => note.inputs === inputs);
    if (same === undefined)
      return [warningOf('It had another lake, settings or accounts, so run that day yourself')];
    const { debt, note } = same;
    const { tries = 0, deliveries = [], command = debtor.command } = note;
    if (tries >= MOST_UNFINISHED_TRIES)
      return [warningOf(`${tries} more tries did not finish, so run that day yourself`)];
    if (this.isFailing) return [warningOf('It was not tried, since the day before failed')];

    await writeDebt(store, debt, { ...note, tries: tries + 1 });
    let ending: string;
    try {
      const outcome = await scoreCompany(company, { ...job, date }, services, {
        ...debtor,
        isBackfill: false,
        // A run by hand may lack flags of the run that owed the day.
        deliveries: [...debtor.deliveries, ...deliveries],
        command,
      });
      if (outcome.status === 'skipped') await settle(store, debts);
      ending = outcome.status === 'skipped' ? `It is now skipped (${outcome.reason})` : 'It is now published';
    } catch (error) {
      if (error instanceof ThrottledError) {
        await writeDebt(store, debt, note);
        throw error;
      }
      this.isFailing = true;
      ending = `It failed: ${messageOf(error)}`;
    }
    this.turn.afterMissedDay?.(warningOf(ending));
    if (this.isFailing) await writeDebt(store, debt, note);
    return [warningOf(ending)];
  }
}

/** What a score depends on. A run that was stopped for a wrong flag must not have its day published after all. */
function inputsOf(
  company: CompanyId,
  job: Job,
  command: readonly string[] | undefined,
  accountsOf: Services['accountsOf'],
): string {
  const listed =
    accountsOf && [...accountsOf(company).listed].map(([id, { closed_on }]) => `${id} ${closed_on ?? ''}`);
  const inputs = [valueOfFlag(command ?? [], '--lake'), jobArguments(job), listed?.sort(compareText)];
  return createHash('sha256').update(JSON.stringify(inputs)).digest('base64url');
}
