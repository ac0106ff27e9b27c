import { ServiceError } from '../errors.js';
import {
  DAY_DEBT,
  debtsFolder,
  debtsToPay,
  listDebts,
  settle,
  WITHDRAWAL_DEBT,
  writeDebt,
} from '../results/debts.js';
import type { DeliveryStatus } from '../results/reports/delivery.js';
import { type Outcome, skipped } from '../results/reports/outcome.js';
import type { CompanyCall, ReportCall } from './call.js';
import { type CompanyDelivery, type EndDelivery, isDue } from './deliveries.js';
import { unlessSilent } from './silences.js';

/**
 * Pays what this delivery owes a company, from this run and from earlier ones. Undefined if the company was
 * skipped or failed, and is owed nothing. The outcome is read only if the debts do not tell enough.
 */
export async function payCompany(
  delivery: CompanyDelivery,
  call: Omit<CompanyCall, 'debts'>,
  readOutcome: () => Promise<Outcome>,
): Promise<DeliveryStatus | undefined> {
  const { store, run, silences, company } = call;
  const { name, make } = delivery;
  // With no debt to pay, a delivery only reaches its server. The page alone is built.
  if (run.isTrial) return isDue(delivery, await readOutcome()) ? make({ ...call, debts: [] }) : undefined;
  const outcome = delivery.due === 'outcome' ? await readOutcome() : undefined;
  // Nothing was published, so nothing has written this one.
  if (outcome && outcome.status !== 'succeeded') {
    const debt = { company, what: name, date: run.date, runId: run.id, isBackfill: run.isBackfill };
    await writeDebt(store, debt, {
      command: run.command,
      outcome: outcome.status === 'skipped' ? skipped(company, outcome.reason) : outcome,
    });
  }
  const open = await debtsToPay(store, company, [name, DAY_DEBT, WITHDRAWAL_DEBT], run.id);
  if ('isFinal' in delivery && open.some(({ what }) => what === WITHDRAWAL_DEBT))
    throw new ServiceError('Held back until a withdrawal is finished. hubscore status has its command');
  const halfSwapped = new Set(open.filter(({ what }) => what === DAY_DEBT).map(({ date }) => date));
  const isToldNow = (runId: string): boolean => runId === run.id && delivery.due === 'outcome';
  const debts = open.filter(
    ({ what, date, runId }) => what === name && (!halfSwapped.has(date) || isToldNow(runId)),
  );
  if (debts.length > 0) return unlessSilent(silences, { server: name }, () => make({ ...call, debts }));
  if (!isDue(delivery, outcome ?? (await readOutcome()))) return undefined;
  if (!halfSwapped.has(run.date)) return { status: 'skipped', detail: 'Delivered before' };
  throw new ServiceError(`Another run stopped while it was publishing ${run.date}. The next run mends that`);
}

/** One made at the end pays for every run before it. */
export async function payAtEnd({ name, make }: EndDelivery, call: ReportCall): Promise<DeliveryStatus> {
  if (call.run.isTrial) return { status: 'skipped', detail: 'A trial is not listed' };
  const debts = await listDebts(call.store, debtsFolder(null, name));
  const status = await make(call);
  await settle(call.store, debts);
  return status;
}
