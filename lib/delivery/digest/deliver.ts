import { type AccountList, accountsOf, NO_TARGETS, targetsOf } from '../../companies/accounts-file.js';
import { checkedRowOf } from '../../companies/companies-file.js';
import type { Day } from '../../days.js';
import { ServiceError } from '../../errors.js';
import { resultsToDeliver } from '../../results/company-index/handover.js';
import { CompanyResults } from '../../results/company-results.js';
import { accountHash, foreignAccountsIn } from '../../results/days/record-accounts.js';
import { type Debt, settle } from '../../results/debts.js';
import { digestLockOf, readDigestRecord } from '../../results/digest-record.js';
import type { DeliveryStatus } from '../../results/reports/delivery.js';
import { accountsHeldFor, isOwedTo, readTold, saveTold, type Told } from '../../results/told.js';
import { withLock } from '../../storage/lock.js';
import { shortList } from '../../wording.js';
import type { CompanyCall, Destination } from '../call.js';
import { type DayToTell, Telling } from './telling.js';

/** Stands for whoever a bad row was meant to name. It is never told, and so the digest stays owed. */
const OF_A_BAD_ROW = 'the target of a bad row';

/** Tells each target, in one message, all that has changed since the last day of which it was told. */
export async function deliverDigest(
  call: CompanyCall,
  destination: Destination<'digests'>,
): Promise<DeliveryStatus> {
  const { company, debts } = call;
  const row = checkedRowOf(await call.companies(), company);
  const list = await call.accounts();
  const { targets: scoped, doubtful } = list ? targetsOf(list, company) : NO_TARGETS;
  const targets = [...(row?.notify ?? []), ...scoped];
  const hasAnybody =
    targets.length + doubtful.length > 0 ||
    (list === undefined && (await readTold(new CompanyResults(call.store, company))).ofAccounts.length > 0);
  if (!hasAnybody) {
    await settle(call.store, debts);
    return { status: 'skipped', detail: 'Nobody is to be notified' };
  }
  const problems =
    doubtful.length > 0
      ? [
          `Bad rows of the accounts file (${shortList(doubtful)}) are in no team's digest until they are mended`,
        ]
      : [];
  return withLock(call.store, digestLockOf(company), async (store) => {
    const results = await resultsToDeliver({ ...call, store });
    const read = await readTold(
      results,
      targets.map(({ id }) => id),
    );
    const ofAccounts = [...scoped.map(({ id }) => id), ...(doubtful.length > 0 ? [OF_A_BAD_ROW] : [])];
    const saved = list ? { ...read, ofAccounts } : read;
    const ids = [...targets.map(({ id }) => id), ...saved.ofAccounts];
    const day = await dayToTell(call, results);
    const told = day ? await unlessHeldBack(list, results, day.date, saved) : saved;
    const { status, errors, spent } = day
      ? await new Telling({ call, destination, row, targets, problems, results, told }, day).tellAll()
      : { status: { status: 'skipped', detail: 'A backfill sends nothing' } as const, errors: [], spent: [] };
    // A backfill owes nothing to a target that has never been told. Such a one only takes over what others were owed.
    const creditors = (debt: Debt): string[] =>
      debt.isBackfill && debt.runId === call.run.id ? ids.filter((id) => told.standings.has(id)) : ids;
    const stillOwed = debts.filter((debt) =>
      creditors(debt).some((id) => isOwedTo(told.standings.get(id), debt)),
    );
    const paid = debts.filter((debt) => !stillOwed.includes(debt));
    for (const debt of stillOwed) if (!(await results.has(debt.date))) paid.push(debt);
    await settle(store, paid, spent);
    if (errors.length > 0) throw new ServiceError(errors.join('; '));
    const untold = list ? [] : told.ofAccounts.filter((id) => !targets.some((target) => target.id === id));
    return untold.length === 0
      ? status
      : {
          ...status,
          detail: `${status.detail}. Still owed to ${shortList(untold)}, for want of the accounts file`,
        };
  });
}

/** A day that is owed may have been scored before the accounts file said whose its accounts are. */
async function unlessHeldBack(
  list: AccountList | undefined,
  results: CompanyResults,
  date: Day,
  saved: Told,
): Promise<Told> {
  const record = list && (await results.readLastRecord(date));
  const foreign = record && foreignAccountsIn(record, accountsOf(list, results.company).isForeign);
  const told = { ...saved, withheld: foreign?.map(accountHash) ?? saved.withheld };
  const held = foreign ?? (await accountsHeldFor(results, date, saved));
  if (held.length === 0) return told;
  await saveTold(results, told);
  throw new ServiceError(
    `Held back, since ${date} has ${shortList(held)}, which the accounts file gives to another company`,
  );
}

/** The newest day. A backfill tells only of its own, and only if an earlier run set out to. */
async function dayToTell(
  { run, debts }: CompanyCall,
  results: CompanyResults,
): Promise<DayToTell | undefined> {
  const ofDate = debts.filter(({ date }) => date === run.date);
  const { isBackfill } = ofDate.find(({ runId }) => runId === run.id) ?? run;
  if (!isBackfill) {
    const date = (await results.list()).days.at(-1)?.date;
    return date === undefined ? undefined : { date, isBackfill };
  }
  const wasOwed =
    ofDate.some((debt) => !debt.isBackfill) ||
    (await readDigestRecord(results.store, results.company, run.date))?.is_complete === false;
  return wasOwed ? { date: run.date, isBackfill } : undefined;
}
