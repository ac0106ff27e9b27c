import { readCompaniesFile } from '../../../lib/companies/companies-file.js';
import { DELIVERIES } from '../../../lib/delivery/deliveries.js';
import { payCompany } from '../../../lib/delivery/pay.js';
import { silencesInMemory } from '../../../lib/delivery/silences.js';
import { messageOf } from '../../../lib/errors.js';
import type { Outcome } from '../../../lib/results/reports/outcome.js';
import type { Json } from '../../support/aws/synth.js';
import { companyCall } from '../../support/delivery.js';
import { folderStore, memoryFile } from '../../support/files.js';
import { COMPANY, DATE, type TestFinding } from '../../support/findings.js';
import { dayAt, publishDay } from '../../support/published.js';
import { startWebhook } from '../../support/webhook.js';

export const hook = await startWebhook();
let hooks = 0;

const DIGEST = DELIVERIES[1];

/** A company with one published day, and webhooks of its own, so that no test waits for another's rate limit. */
export async function scene(notify = 'teams:a teams:b', first: Partial<TestFinding>[] | null = [{}]) {
  const store = folderStore();
  const own = `hunter2-${hooks++}`;
  const run = { id: '', date: DATE, isBackfill: false };
  let runs = 0;
  const listOf = (targets: string) =>
    readCompaniesFile(memoryFile(`company_id,notify\n${COMPANY},${targets}`, 'c.csv'));
  const publish = (offset: number, given: Partial<TestFinding>[], isBackfill = false, scoring: Json = {}) => {
    Object.assign(run, { id: `run-${100 + runs++}`, date: dayAt(offset), isBackfill });
    return publishDay(store, run.date, given, { debtor: { ...run, deliveries: ['digest'] }, ...scoring });
  };
  const deliver = ({
    to = notify,
    silences = silencesInMemory(),
    companies = () => listOf(to),
    accounts = async () => undefined,
    secretOf = async (name: string) => hook.url(`${own}/${name.replace(/^same-as-/, '')}`),
    outcome = { status: 'succeeded', company_id: COMPANY } as Outcome,
  }: Json = {}) =>
    payCompany(
      DIGEST,
      companyCall(store, { companies, accounts, run, silences, destinations: { digests: { secretOf } } }),
      async () => outcome,
    );
  /** A run's two steps. Resolves to the delivery's detail, or its error. */
  const day = async (
    offset: number,
    given: Partial<TestFinding>[],
    { isBackfill = false, exceptions, scoring, ...options }: Json = {},
  ) => {
    await publish(offset, given, isBackfill, { exceptions, ...scoring });
    return deliver(options).then((status) => status?.detail, messageOf);
  };
  if (first) await publish(0, first);
  return { store, run, publish, deliver, day };
}
export const reached = () => hook.received.map(({ path }) => path.split('/')[1]);
export const refuse = (name: string) => (hook.answer = (path) => (path.endsWith(name) ? [500] : undefined));
export const accept = () => (hook.answer = undefined);

/** The lines of each message that a target got. */
export const messagesTo = (name: string): string[][] =>
  hook.received
    .filter(({ path }) => path.endsWith(`/${name}`))
    .map(({ body }) =>
      JSON.parse(body).attachments[0].content.body.map((line: Json) => line.inlines[0].text),
    );
/** Its headings and resources. */
export const listsIn = (lines: string[]) =>
  lines.slice(3).flatMap((line) => /^• .*? · (\S+)/.exec(line)?.[1] ?? (/: \d+$/.test(line) ? line : []));
export const heardBy = (name: string) => messagesTo(name).map((lines) => listsIn(lines).join(' '));
