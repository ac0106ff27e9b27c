import type { Company } from '../../companies/companies-file.js';
import type { ScopedTarget } from '../../companies/targets.js';
import { addDays, type Day } from '../../days.js';
import { isNoAnswer, messageOf } from '../../errors.js';
import type { CompanyResults } from '../../results/company-results.js';
import { readDigestRecord, writeDigestRecord } from '../../results/digest-record.js';
import type { DeliveryStatus } from '../../results/reports/delivery.js';
import { Scopes } from '../../results/scoped/scoped-results.js';
import {
  dropToldFailures,
  readToldFailures,
  saveToldFailures,
  type ToldFailures,
} from '../../results/told-failures.js';
import { findingsHashOf, saveTold, type Standing, type Told } from '../../results/told.js';
import type { CompanyCall, Destination } from '../call.js';
import { type Digest, readDigest } from './digest.js';
import { hashesOf } from './hashes.js';
import { digestMessage } from './message.js';
import { findRecipients, type Recipient } from './recipients.js';

export interface DayToTell {
  readonly date: Day;
  readonly isBackfill: boolean;
}

interface Setting {
  readonly call: CompanyCall;
  readonly destination: Destination<'digests'>;
  readonly row: Company | undefined;
  readonly targets: readonly ScopedTarget[];
  /** Why others are not told now. Until they are, nobody's standing is forgotten. */
  readonly problems: readonly string[];
  readonly results: CompanyResults;
  /** Brought up to date, and saved, as each target is told. */
  readonly told: Told;
}

/** Tells a company's targets of one day, each from where it stands. The caller holds the digest's lock. */
export class Telling {
  /** For each target, a hash of what it has been sent of this day. */
  private sent = new Map<string, string>();
  private findings: string | undefined;
  private readonly digests = new Map<string, Digest>();
  /** The scopes of which this day's failures have been kept. */
  private readonly kept = new Set<string | undefined>();
  private readonly scopes: Scopes;
  private readonly reached: string[] = [];

  constructor(
    private readonly setting: Setting,
    private readonly day: DayToTell,
  ) {
    this.scopes = new Scopes(setting.results);
  }

  async tellAll(): Promise<{ status: DeliveryStatus; errors: string[] }> {
    const { call, destination, targets, problems, results, told } = this.setting;
    const { date } = this.day;
    this.sent = new Map(
      Object.entries((await readDigestRecord(results.store, results.company, date))?.sent ?? {}),
    );
    this.findings = await findingsHashOf(results, date);
    const errors = [...problems];
    for (const recipient of await findRecipients(
      targets,
      destination.secretOf,
      call.silences,
      told.unanswered,
    ))
      errors.push(...(await this.tell(recipient)));

    // A name that fails may be the new one of a target that is no longer listed.
    for (const id of errors.length > 0 ? [] : told.standings.keys())
      if (!targets.some((target) => target.id === id) && !told.ofAccounts.includes(id))
        told.standings.delete(id);
    // Also with no mark, or the record below would stand in for them, and imply that the days before it were told.
    await saveTold(results, told);
    await this.record(errors.length === 0);
    await dropToldFailures(
      results,
      [...told.standings.values()].map(({ mark }) => mark.findings_sha256),
    );
    const detail = this.reached.join(', ') || (this.sent.size > 0 ? 'Sent before' : 'Nothing changed');
    return { status: { status: this.reached.length > 0 ? 'delivered' : 'skipped', detail }, errors };
  }

  /** Returns why the message did not arrive, if it did not. */
  private async tell(recipient: Recipient): Promise<string[]> {
    const { destination, row, results, told } = this.setting;
    const { ids, address_sha256 } = recipient;
    const standing = this.standingOf(recipient);
    const stand = ({ mark, heard }: Standing): void => {
      for (const id of ids) told.standings.set(id, { heard, mark: { ...mark, address_sha256 } });
    };
    const since = this.sinceWhen(standing);
    if (since === undefined) {
      if (standing) stand(standing);
      return [];
    }
    const digest = await this.digestFor(this.scopes.of(recipient.accounts), since, standing);
    const hashes = hashesOf(digest);
    const isDue = digest.has_news && !ids.some((id) => hashes.includes(this.sent.get(id) ?? ''));
    try {
      if (isDue)
        await recipient.send((most) => digestMessage(digest, { ...row, pageUrl: destination.pageUrl }, most));
    } catch (error) {
      if (isNoAnswer(error)) for (const id of ids) told.unanswered.add(id);
      return [`${ids.join(', ')}: ${messageOf(error)}`];
    }
    const { date } = this.day;
    stand({ mark: { date, since: digest.previous_date, findings_sha256: this.findings }, heard: date });
    if (!isDue) return [];
    for (const id of ids) {
      this.reached.push(id);
      this.sent.set(id, hashes[0]);
      told.unanswered.delete(id);
    }
    await saveTold(results, told);
    await this.record(false);
    return [];
  }

  /** A webhook has heard whatever it was sent under any of its names, present or former. */
  private standingOf({ ids, address_sha256 }: Recipient): Standing | undefined {
    return [...this.setting.told.standings]
      .filter(([id, { mark }]) => ids.includes(id) || mark.address_sha256 === address_sha256)
      .map(([, standing]) => standing)
      .reduce<Standing | undefined>(
        (best, each) => (best && best.mark.date >= each.mark.date ? best : each),
        undefined,
      );
  }

  /** The day after which a target's digest starts: null for all that fails, and undefined if it needs none. */
  private sinceWhen(standing: Standing | undefined): Day | null | undefined {
    const { date, isBackfill } = this.day;
    // A new target hears of no more than is owed.
    if (standing === undefined) return addDays(this.setting.call.debts[0]?.date ?? date, -1);
    const { mark, heard } = standing;
    if (isBackfill && mark.date >= date) return undefined;
    // Whether a rerun has changed this day then shows only by the hash of its digest.
    if (mark.date === date && mark.findings_sha256 === undefined) return mark.since;
    return heard === date ? undefined : heard;
  }

  private async digestFor(
    results: CompanyResults,
    since: Day | null,
    standing: Standing | undefined,
  ): Promise<Digest> {
    const { date, findings_sha256: findings } = standing?.mark ?? {};
    const key = [results.scope?.key, since, date, findings].join();
    const known = this.digests.get(key);
    if (known) return known;
    let failures: Promise<ToldFailures | undefined> | undefined;
    const heard =
      date && findings
        ? {
            date,
            holds: standing?.heard === date,
            readFailures: () => (failures ??= readToldFailures(results, findings)),
          }
        : undefined;
    // A first day that has changed has none before it to start from, so its failures must say what was heard of it.
    const isFirstRedone =
      since === null && heard && heard.date < this.day.date && (await heard.readFailures());
    const digest = await readDigest(results, this.day.date, isFirstRedone ? heard.date : since, heard);
    const listed = (await results.list()).days.find((each) => each.date === digest.date);
    if (listed && !this.kept.has(results.scope?.key))
      await saveToldFailures(results, await results.open(listed));
    this.kept.add(results.scope?.key);
    this.digests.set(key, digest);
    return digest;
  }

  private record(is_complete: boolean): Promise<void> {
    const { store, company } = this.setting.results;
    const whole = is_complete && { findings_sha256: this.findings };
    return writeDigestRecord(store, company, this.day.date, {
      version: 1,
      is_complete,
      ...whole,
      sent: Object.fromEntries(this.sent),
    });
  }
}
