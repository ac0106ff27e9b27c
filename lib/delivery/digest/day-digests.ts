import type { Day } from '../../days.js';
import type { CompanyResults } from '../../results/company-results.js';
import { Scopes } from '../../results/scoped/scoped-results.js';
import { readToldFailures, saveToldFailures, type ToldFailures } from '../../results/told-failures.js';
import type { Standing } from '../../results/told.js';
import { formatScore } from '../../scoring/percent.js';
import { type Digest, readDigest } from './digest.js';

/** Makes one day's digests. Targets that stand alike share one. */
export class DayDigests {
  private readonly digests = new Map<string, Digest>();
  private readonly scopes: Scopes;

  constructor(
    results: CompanyResults,
    private readonly date: Day,
    /** The `findingsHash` of each day whose failures were kept before. */
    private readonly kept: readonly string[],
  ) {
    this.scopes = new Scopes(results);
  }

  /** Of these accounts, or else of the whole company, for a target that stands there. */
  async of(
    accounts: readonly string[] | undefined,
    since: Day | null,
    standing: Standing | undefined,
  ): Promise<Digest> {
    const results = this.scopes.of(accounts);
    const { date, findings_sha256: findings, score } = standing?.mark ?? {};
    const key = [results.scope, since, date, findings, score].join();
    const known = this.digests.get(key);
    if (known) return known;
    let failures: Promise<ToldFailures | undefined> | undefined;
    const heard =
      date && findings
        ? {
            date,
            score,
            holds: standing?.heard === date,
            readFailures: () => (failures ??= readToldFailures(results, findings)),
          }
        : undefined;
    // A first day that has changed has none before it to start from, so its failures must say what was heard of it.
    const isFirstRedone = since === null && heard && heard.date < this.date && (await heard.readFailures());
    const digest = await readDigest(results, this.date, isFirstRedone ? heard.date : since, heard);
    if (this.digests.size === 0) await this.keepFailures();
    this.digests.set(key, digest);
    return digest;
  }

  async scoreOf(accounts: readonly string[]): Promise<string> {
    const day = await this.scopes.of(accounts).day(this.date);
    return formatScore(await day.readCompanyTally());
  }

  /** Before anything is sent, since the day itself may later be run again or lost. */
  private async keepFailures(): Promise<void> {
    const results = this.scopes.whole;
    const listed = (await results.list()).days.find(({ date }) => date === this.date);
    if (listed) await saveToldFailures(results, await results.open(listed), this.kept);
  }
}
