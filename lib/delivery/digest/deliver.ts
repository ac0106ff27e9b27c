import { createHash } from 'node:crypto';
import { checkedRowOf } from '../../companies/companies-file.js';
import type { Target } from '../../companies/targets.js';
import { waitForAll } from '../../concurrency.js';
import { messageOf, ServiceError } from '../../errors.js';
import { CompanyResults } from '../../results/company-results.js';
import { digestLockOf, readDigestRecord, writeDigestRecord } from '../../results/digest-record.js';
import type { DeliveryStatus } from '../../results/reports/delivery.js';
import { withLock } from '../../storage/lock.js';
import { isBackfill } from '../backfill.js';
import type { CompanyCall, Destination } from '../call.js';
import { type Digest, readDigest } from './digest.js';
import { digestMessage, type Message } from './message.js';
import { webhookBody } from './webhook-bodies.js';
import { postToWebhook } from './webhook.js';

/**
 * Sends a day's digest to each target that does not have it as it is now. Of a day that is no longer news, it
 * sends only what an earlier run set out to send and could not.
 */
export async function deliverDigest(
  call: CompanyCall,
  destination: Destination<'digests'>,
): Promise<DeliveryStatus> {
  const { company } = call;
  // A file that cannot be read fails the delivery below, once it is on record as owed.
  const list = await call.companies().catch(() => undefined);
  if (list && !list.problems.has(company) && !list.companies.get(company)?.notify?.length)
    return skipped('Nobody is to be notified');
  return withLock(call.store, digestLockOf(company), (store) =>
    sendWhatIsDue({ ...call, store }, destination),
  );
}

async function sendWhatIsDue(
  { store, company, companies, run }: CompanyCall,
  { secretOf, pageUrl }: Destination<'digests'>,
): Promise<DeliveryStatus> {
  const { date } = run;
  const results = new CompanyResults(store, company);
  const [earlier, isOld] = await waitForAll([
    readDigestRecord(store, company, date),
    isBackfill(run, results),
  ]);
  if (isOld && earlier?.is_complete !== false) return skipped('A backfill sends nothing');
  const sent = new Map(Object.entries(earlier?.sent ?? {}));
  const note = (is_complete: boolean): Promise<void> =>
    writeDigestRecord(store, company, date, { version: 1, is_complete, sent: Object.fromEntries(sent) });
  await note(false);

  const { notify = [], ...row } = checkedRowOf(await companies(), company) ?? {};
  const digest = await readDigest(results, date);
  const messageWith = (most?: number): Message => digestMessage(digest, { ...row, pageUrl }, most);
  const hash = hashOf(digest);
  const hashes = [hash, hashOf(asFirstSent(digest))];
  const due = notify.filter(
    ({ id }) => digest.has_news && (isOld ? !sent.has(id) : !hashes.includes(sent.get(id) ?? '')),
  );
  const errors: string[] = [];
  for (const target of due) {
    try {
      await send(target, messageWith, secretOf);
    } catch (error) {
      errors.push(`${target.id}: ${messageOf(error)}`);
      continue;
    }
    sent.set(target.id, hash);
    await note(false);
  }
  if (errors.length > 0) throw new ServiceError(errors.join('; '));
  await note(true);
  if (due.length > 0) return { status: 'delivered', detail: due.map(({ id }) => id).join(', ') };
  return skipped(digest.has_news ? 'Sent before' : 'Nothing changed');
}

async function send(
  target: Target,
  messageWith: (most?: number) => Message,
  secretOf: Destination<'digests'>['secretOf'],
): Promise<void> {
  if (target.service === 'sns')
    await (await import('./sns.js')).publishToTopic(target.topicArn, messageWith());
  else
    await postToWebhook(
      target.service,
      await secretOf(target.secret),
      webhookBody(target.service, messageWith),
    );
}

function skipped(detail: string): DeliveryStatus {
  return { status: 'skipped', detail };
}

/** Without the link and the wording, so that neither a new name nor an upgrade sends it again. */
function hashOf(digest: object): string {
  return createHash('sha256').update(JSON.stringify(digest)).digest('hex');
}

/** A record may have the hash of a digest that had only these keys, in this order. */
function asFirstSent(digest: Digest): object {
  const keys = [
    'company_id',
    'date',
    'score',
    'total_rules',
    'total_passed',
    'previous_date',
    'score_change',
    'failing',
    'newly_failing',
    'became_overdue',
    'fixed',
    'gaps',
    'previous_gap_count',
    'caveats',
    'has_news',
  ] as const;
  return Object.fromEntries(keys.map((key) => [key, digest[key]]));
}
