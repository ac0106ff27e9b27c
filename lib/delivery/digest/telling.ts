import { compareText } from '../../collections.js';
import type { Company } from '../../companies/companies-file.js';
import type { ScopedTarget } from '../../companies/targets.js';
import { addDays, type Day } from '../../days.js';
import { isNoAnswer, messageOf } from '../../errors.js';
import type { CompanyResults } from '../../results/company-results.js';
import { accountHash, accountsNamedIn } from '../../results/days/record-accounts.js';
import { readDigestRecord, writeDigestRecord } from '../../results/digest-record.js';
import type { DeliveryStatus } from '../../results/reports/delivery.js';
import { spentToldFailures } from '../../results/told-failures.js';
import { findingsHashOf, marksIn, saveTold, type Standing, type Told } from '../../results/told.js';
import type { CompanyCall, Destination } from '../call.js';
import { AccountStandings, isRemembered } from './account-standings.js';
import { DayDigests } from './day-digests.js';
import type { Digest } from './digest.js';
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
  private readonly kept: readonly string[];
  private readonly digests: DayDigests;
  private readonly reached = new Set<string>();

  constructor(
    private readonly setting: Setting,
    private readonly day: DayToTell,
  ) {
    this.kept = findingsIn(setting.told);
    this.digests = new DayDigests(setting.results, day.date, this.kept);
  }

  /** `spent` are the keys of what no target needs any more. */
  async tellAll(): Promise<{ status: DeliveryStatus; errors: string[]; spent: string[] }> {
    const { call, destination, targets, problems, results, told } = this.setting;
    const { date } = this.day;
    // A delivery that stopped may have left failures that no mark leads to.
    const isRepeated =
      call.debts.some(({ runId }) => runId !== call.run.id) ||
      marksIn(told).some((mark) => mark.date >= date);
    this.sent = new Map(
      Object.entries((await readDigestRecord(results.store, results.company, date))?.sent ?? {}),
    );
    this.findings = await findingsHashOf(results, date);
    const errors = [...problems];
    const recipients = await findRecipients(targets, destination.secretOf, call.silences, told.unanswered);
    for (const recipient of recipients)
      errors.push(...(await this.tell(recipient, recipient === recipients.at(-1))));

    // A name that fails may be the new one of a target that is no longer listed.
    for (const [id, { mark }] of errors.length > 0 ? [] : told.standings) {
      const isListed = targets.some((target) => target.id === id) || told.ofAccounts.includes(id);
      if (!isListed && !(mark.accounts && isRemembered(mark, date))) told.standings.delete(id);
    }
    // Also with no mark, or the record below would stand in for them, and imply that the days before it were told.
    await saveTold(results, told);
    await this.record(errors.length === 0);
    const kept = isRepeated ? undefined : this.kept.concat(this.findings ?? []);
    const spent = await spentToldFailures(results, findingsIn(told), kept);
    const detail = [...this.reached].join(', ') || (this.sent.size > 0 ? 'Sent before' : 'Nothing changed');
    return { status: { status: this.reached.size > 0 ? 'delivered' : 'skipped', detail }, errors, spent };
  }

  /** Returns why a message did not arrive, if one did not. */
  private async tell(recipient: Recipient, isLast: boolean): Promise<string[]> {
    const { date, isBackfill } = this.day;
    const standings = this.standingsOf(recipient);
    const [standing] = standings;
    const since = this.sinceWhen(standing);
    if (since === undefined && isBackfill) {
      if (standing) this.stand(recipient, standing);
      return [];
    }
    const accounts = await this.accountsOf(recipient, standings);
    if (since === undefined) return standing ? this.catchUp(recipient, standing, accounts) : [];
    const inStep = recipient.accounts || accounts?.behind.length ? accounts?.inStep : undefined;
    const digest = await this.digests.of(inStep, since, standing);
    const hashes = hashesOf(digest);
    const wasSent = recipient.ids.some((id) => hashes.includes(this.sent.get(id) ?? ''));
    const isDue = digest.has_news && !wasSent && inStep?.length !== 0;
    const errors = isDue ? await this.send(recipient, digest) : [];
    if (errors.length > 0) return errors;
    const now = { mark: { date, since: digest.previous_date, findings_sha256: this.findings }, heard: date };
    this.stand(recipient, await this.withAccounts(recipient, now, accounts));
    if (isDue) for (const id of recipient.ids) this.sent.set(id, hashes[0]);
    // After the last message, the end of `tellAll` saves it at once.
    if (isDue && (accounts || !isLast)) {
      await saveTold(this.setting.results, this.setting.told);
      await this.record(false);
    }
    return this.catchUp(recipient, now, accounts);
  }

  /** Tells a target that has heard of this day what it has missed of some accounts. */
  private async catchUp(
    recipient: Recipient,
    now: Standing,
    accounts: AccountStandings | undefined,
  ): Promise<string[]> {
    this.stand(recipient, await this.withAccounts(recipient, now, accounts));
    for (const behind of accounts?.behind ?? []) {
      const since = this.sinceWhen(behind.standing);
      const digest =
        since === undefined ? undefined : await this.digests.of(behind.accounts, since, behind.standing);
      const errors = digest?.has_news ? await this.send(recipient, digest) : [];
      if (errors.length > 0) return errors;
      accounts?.catchUp(behind.accounts);
      this.stand(recipient, await this.withAccounts(recipient, now, accounts));
      await saveTold(this.setting.results, this.setting.told);
    }
    return [];
  }

  /** Undefined for a target that hears of the whole company, and has so far. */
  private async accountsOf(
    { accounts }: Recipient,
    standings: readonly Standing[],
  ): Promise<AccountStandings | undefined> {
    if ((accounts ?? standings[0]?.mark.accounts) === undefined) return undefined;
    const today = this.day.date;
    const record = await this.setting.results.readLastRecord(today);
    const ofCompany = [...new Set(record && accountsNamedIn(record))];
    return new AccountStandings(accounts ?? ofCompany, standings, {
      ofCompany,
      owedSince: this.owedSince,
      today,
    });
  }

  /** A target of the whole company needs none of this, once it has caught up. */
  private async withAccounts(
    recipient: Recipient,
    { mark, heard }: Standing,
    own: AccountStandings | undefined,
  ): Promise<Standing> {
    if (own === undefined || (!recipient.accounts && own.behind.length === 0))
      return { mark: { ...mark, accounts: undefined, score: undefined }, heard };
    const accounts = [...new Set(own.accounts.map(accountHash))];
    return {
      mark: { ...mark, accounts, score: await this.digests.scoreOf(own.accounts) },
      heard,
      apart: new Map(own.apart),
    };
  }

  private stand({ ids, address_sha256 }: Recipient, standing: Standing): void {
    for (const id of ids)
      this.setting.told.standings.set(id, { ...standing, mark: { ...standing.mark, address_sha256 } });
  }

  private async send(recipient: Recipient, digest: Digest): Promise<string[]> {
    const { destination, row, told } = this.setting;
    const { ids } = recipient;
    try {
      await recipient.send((most) => digestMessage(digest, { ...row, pageUrl: destination.pageUrl }, most));
    } catch (error) {
      if (isNoAnswer(error)) for (const id of ids) told.unanswered.add(id);
      return [`${ids.join(', ')}: ${messageOf(error)}`];
    }
    for (const id of ids) {
      this.reached.add(id);
      told.unanswered.delete(id);
    }
    return [];
  }

  /** A webhook has heard whatever it was sent under any of its names, present or former. The furthest comes first. */
  private standingsOf({ ids, address_sha256 }: Recipient): Standing[] {
    return [...this.setting.told.standings]
      .filter(([id, { mark }]) => ids.includes(id) || mark.address_sha256 === address_sha256)
      .map(([, standing]) => standing)
      .sort((left, right) => compareText(right.mark.date, left.mark.date));
  }

  /** A new target hears of no more than is owed. */
  private get owedSince(): Day {
    return addDays(this.setting.call.debts[0]?.date ?? this.day.date, -1);
  }

  /** The day after which a target's digest starts: null for all that fails, and undefined if it needs none. */
  private sinceWhen(standing: Standing | undefined): Day | null | undefined {
    const { date, isBackfill } = this.day;
    if (standing === undefined) return this.owedSince;
    const { mark, heard } = standing;
    if (isBackfill && mark.date >= date) return undefined;
    // Whether a rerun has changed this day then shows only by the hash of its digest.
    if (mark.date === date && mark.findings_sha256 === undefined) return mark.since;
    return heard === date ? undefined : heard;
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

function findingsIn(told: Told): string[] {
  return marksIn(told).flatMap(({ findings_sha256 }) => findings_sha256 ?? []);
}
