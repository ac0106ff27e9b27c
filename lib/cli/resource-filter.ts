import { accountTeams } from '../companies/accounts.js';
import { controlTable } from '../figures/control-table.js';
import { failureStandards } from '../figures/failure-standards.js';
import type { PublishedDay } from '../results/days/published-day.js';
import { accountsIn } from '../results/days/record-accounts.js';
import type { Severity } from '../scoring/control-row.js';
import type { AgedResource } from '../scoring/deadlines.js';
import { requirementName, splitRequirement } from '../scoring/requirements.js';
import { RULE_SETS } from '../scoring/rules.js';
import { folded } from '../wording.js';
import { standardSpellings } from '../words/standards.js';

const FIELDS = ['control', 'account', 'team', 'standard', 'requirement'] as const;
type Field = (typeof FIELDS)[number];

export type WantedResources = Readonly<Partial<Record<Field, readonly string[]>>> & {
  readonly severity?: readonly Severity[];
  readonly overdue: boolean;
};

const SPELLINGS: Partial<Record<Field, (given: string) => string>> = {
  // A spreadsheet drops an id's leading zeros.
  account: (given) => given.replace(/^\d{9,11}$/, (id) => id.padStart(12, '0')),
  requirement: (given) => requirementName(splitRequirement(given)),
};

const ADVICE: Partial<Record<Field, string>> = {
  team: '. A day has the teams of the accounts file that it was scored with',
  requirement: '. hubscore requirements lists each with its framework and status',
};

const FIRST_STANDARD_ALONE =
  'Under the classic rules a finding counts under its first standard alone, so this leaves out those that name the standard later. --requirement does not';

/** Picks the resources that the flags ask for, and notices a name that no row has. */
export class ResourceFilter {
  private readonly choices: readonly (readonly [Field, Choices])[];

  private hasFirstStandards = false;

  constructor(private readonly wanted: WantedResources) {
    this.choices = FIELDS.flatMap((field) => {
      const names = wanted[field];
      return names ? [[field, new Choices(names, SPELLINGS[field])] as const] : [];
    });
  }

  /** The test for one day's rows. It reads no more of the day than the flags need. */
  async on(day: PublishedDay): Promise<(row: AgedResource) => boolean> {
    const { standard, requirement, severity, overdue } = this.wanted;
    this.hasFirstStandards ||= standard !== undefined && RULE_SETS[day.rules].countUnder === 'firstStandard';
    const teams = accountTeams(accountsIn(day.record));
    const rows = standard && (await day.readPackedControls());
    const standardsOf = failureStandards(rows ? [controlTable(rows, (row) => row.severity)] : []);
    const requirements = requirement && (await day.readRequirementIndex());
    const namesOf: Record<Field, (row: AgedResource) => string[]> = {
      control: (row) => [row.control_id],
      account: (row) => [row.account_id, row.account_name],
      team: (row) => [teams.get(row.account_id) ?? ''],
      standard: (row) => standardsOf(row).flatMap(standardSpellings),
      requirement: (row) => [...(requirements?.namedBy(row) ?? [])],
    };
    return (row) =>
      // Every choice sees every row, so that none is taken for a mistake because of another.
      this.choices.map(([field, choices]) => choices.accept(namesOf[field](row))).every(Boolean) &&
      (severity?.includes(row.severity) ?? true) &&
      (row.overdue || !overdue);
  }

  /** Once every row has been offered. An empty list for a mistyped name would look like good news. */
  warnings(): string[] {
    const unmet = this.choices.flatMap(([field, choices]) =>
      choices.unmet().map((name) => `No failing resource has the ${field} "${name}"${ADVICE[field] ?? ''}`),
    );
    return this.hasFirstStandards ? [...unmet, FIRST_STANDARD_ALONE] : unmet;
  }
}

class Choices {
  private readonly byKey: ReadonlyMap<string, string>;
  /** Flags are split at commas, and a name may have one. */
  private readonly whole: string;
  private readonly met = new Set<string>();

  constructor(names: readonly string[], spelled = (given: string): string => given) {
    this.byKey = new Map(names.map((name) => [folded(spelled(name.trim())), name]));
    this.whole = folded(names.join(','));
  }

  accept(values: readonly string[]): boolean {
    const given = values.map(folded).filter(Boolean);
    const keys = given.includes(this.whole)
      ? [...this.byKey.keys()]
      : given.filter((key) => this.byKey.has(key));
    for (const key of keys) this.met.add(key);
    return keys.length > 0;
  }

  unmet(): string[] {
    return [...this.byKey].filter(([key]) => !this.met.has(key)).map(([, name]) => name);
  }
}
