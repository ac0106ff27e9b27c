import { z } from 'zod';
import type { ScoringMethod } from '../../changes/comparable.js';
import type { Gap } from '../../changes/coverage.js';
import {
  FAILURE_CHANGES,
  type FailureChange,
  type KnownFailure,
  REMEMBERED_STATES,
  type RememberedFailure,
} from '../../changes/failure-life.js';
import { type Batches, mergeResources } from '../../changes/pair-resources.js';
import { AcceptedRisks } from '../../changes/risks/accepted-risks.js';
import type { CompanyId } from '../../companies/company-id.js';
import { waitForAll } from '../../concurrency.js';
import type { Day } from '../../days.js';
import { allRows } from '../../engine/query-engine.js';
import { RowPacker } from '../../figures/packed-rows.js';
import type { PackedRows } from '../../figures/page-data.js';
import { RequirementIndex } from '../../figures/requirement-index.js';
import { type CompanyRow, companyRow } from '../../scoring/company-summary.js';
import { type ControlRow, STATUSES } from '../../scoring/control-row.js';
import { type Ageing, type Deadlines, DEFAULT_DEADLINES } from '../../scoring/deadlines.js';
import type { FailingResource } from '../../scoring/failure.js';
import type { ControlDescription, RequirementRow } from '../../scoring/requirements.js';
import { RULE_SETS, type RuleSetName } from '../../scoring/rules.js';
import { controlRowSchema, failureSchema } from '../../scoring/schemas.js';
import { ScoreCounter, sumOf, type Tally } from '../../scoring/tally.js';
import { type Cell, withoutFormulaGuard } from '../../storage/content/csv-writing.js';
import { jsonText } from '../../storage/content/json.js';
import type { ObjectStore } from '../../storage/object-store.js';
import { daySchema } from '../../validation.js';
import { type DayAddress, dayFolder, type Layout } from '../layout.js';
import { OUTPUT_TABLES, type OutputTable, type StoredTable } from '../tables.js';
import type { PublishedPart, PublishedTable } from './parts.js';
import { checkHashes, readRows, readTable, tallyIn } from './read.js';
import { accountsIn } from './record-accounts.js';
import type { DayRecord } from './record.js';

const resourceSchema = failureSchema.extend({ suppressed: z.stringbool(), failing_since: daySchema });
const rememberedSchema = resourceSchema.extend({ state: z.enum(REMEMBERED_STATES), state_since: daySchema });
const freeText = z.string().transform(withoutFormulaGuard);
const riskSchema = z.object({
  control_id: freeText,
  account_id: z.string(),
  resource_id: freeText,
  until: daySchema,
  reason: freeText,
  approved_by: freeText,
});
const status = z.enum(STATUSES);
const requirementSchema = z.object({
  framework: freeText,
  requirement: freeText,
  status,
  controls: jsonText.pipe(z.array(z.string())),
});
const descriptionSchema = z.object({
  control_id: z.string(),
  title: freeText,
  title_ja: freeText,
  checks: jsonText.pipe(z.array(z.object({ requirements: z.array(z.string()), status, places: z.string() }))),
});
const changeSchema = resourceSchema.omit({ suppressed: true }).extend({ change: z.enum(FAILURE_CHANGES) });

/**
 * A day whose record has been read, and whose parts are all there. Damage that a method meets is a
 * `DamagedDayError`. `LegacyDay` overrides what is not so for a day that was published in an older form.
 */
export class PublishedDay implements DayAddress, ScoringMethod {
  readonly company: CompanyId;
  readonly date: Day;
  readonly layout: Layout;
  readonly rules: RuleSetName;
  readonly window_days: number | null;
  /** Whether its window and gaps were recorded, and are not just assumed. */
  readonly hasFullRecord: boolean = true;
  /** Whether an account, which earlier days may have, is known by this one to be another company's. */
  readonly withholds: (account: string) => boolean;
  private risks?: Promise<AcceptedRisks>;
  private descriptions?: Promise<ControlDescription[]>;

  constructor(
    readonly store: ObjectStore,
    { company, date, layout }: DayAddress,
    readonly record: DayRecord,
    readonly tables: ReadonlyMap<StoredTable, PublishedTable>,
  ) {
    this.company = company;
    this.date = date;
    this.layout = layout;
    this.rules = record.rules;
    this.window_days = record.window_days;
    this.withholds = accountsIn(record).isForeign;
  }

  get hasResources(): boolean {
    return this.tables.has('failing_resources');
  }

  /** Without those that only hubscore reads. */
  get outputTables(): OutputTable[] {
    return OUTPUT_TABLES.filter((table) => this.tables.has(table));
  }

  url(table: StoredTable): string {
    return this.store.url(dayFolder(table, this));
  }

  /** Checks every file, and names the first damage. */
  async check(): Promise<void> {
    await waitForAll([...this.tables.keys()].map((table) => this.checkTable(table)));
  }

  checkTable(table: StoredTable): Promise<void> {
    return checkHashes(this, table);
  }

  /** Checks, without reading more than it must, that the day was scored under `rules`. */
  checkRules(): Promise<void> {
    return Promise.resolve();
  }

  readGaps(): Promise<Gap[]> {
    return Promise.resolve(this.record.gaps);
  }

  async readCompanySummary(): Promise<CompanyRow[]> {
    const records = await allRows(readTable(this, 'company_summary'));
    return records.map((record) => companyRow(record.standard_id ?? '', tallyIn(record)));
  }

  /** What the company's score counts. */
  async readCompanyTally(): Promise<Tally> {
    const [overall] = await this.readCompanySummary();
    return { total: overall?.total_rules ?? 0, passed: overall?.total_passed ?? 0 };
  }

  async readAccountTallies(): Promise<Map<string, Tally>> {
    const records = await allRows(readTable(this, 'account_compliance_summary'));
    return new Map(records.map((record) => [record.account_id ?? '', tallyIn(record)]));
  }

  /** What the company's score would count, had it only these accounts. */
  async readTallyOf(accounts: ReadonlySet<string>): Promise<Tally> {
    const rules = RULE_SETS[this.rules];
    if (rules.overallTotal === 'controlRows')
      return sumOf(
        [...(await this.readAccountTallies())].flatMap(([id, own]) => (accounts.has(id) ? own : [])),
      );
    const counter = new ScoreCounter(rules, rules.overallTotal);
    for await (const rows of this.readControls())
      for (const row of rows) if (accounts.has(row.account_id)) counter.add(row);
    return counter;
  }

  readControls(): AsyncIterable<ControlRow[]> {
    return readRows(this, 'control_status', controlRowSchema);
  }

  get hasRequirements(): boolean {
    return this.tables.has('requirement_status');
  }

  readRequirements(): Promise<RequirementRow[]> {
    return this.readWhole('requirement_status', requirementSchema);
  }

  readDescriptions(): Promise<ControlDescription[]> {
    return (this.descriptions ??= this.readWhole('_controls', descriptionSchema));
  }

  async readRequirementIndex(): Promise<RequirementIndex> {
    return new RequirementIndex(await this.readDescriptions(), this.record.coverage ?? []);
  }

  /** Null for a day that has only summaries. It is without the accounts that `shownWith` withholds. */
  async readPackedControls(shownWith?: PublishedDay): Promise<PackedRows | null> {
    const packer = new RowPacker();
    for await (const rows of this.readControls())
      packer.add(shownWith ? rows.filter(({ account_id }) => !shownWith.withholds(account_id)) : rows);
    return packer.packed;
  }

  /** The day whose failures this one carries on from. Undefined if its changes are from whichever day is given. */
  get follows(): Day | null | undefined {
    return this.record.resources?.follows ?? null;
  }

  /** Each is marked with the accepted risk that covers it, so that every reader knows. */
  async *readResources(): Batches<FailingResource> {
    const risks = await this.readRisks();
    for await (const rows of this.readFailures('failing_resources', resourceSchema)) yield risks.mark(rows);
  }

  /** Those that were in force on the day. */
  readRisks(): Promise<AcceptedRisks> {
    return (this.risks ??= this.readWhole('accepted_risks', riskSchema).then(
      (all) => new AcceptedRisks(all),
    ));
  }

  readChanges(_since: PublishedDay | undefined): Batches<FailureChange> {
    return this.readFailures('failure_changes', changeSchema);
  }

  readRemembered(): Batches<RememberedFailure> {
    return this.readFailures('_remembered_failures', rememberedSchema);
  }

  /** All that the next day needs to know of this one's failures. */
  readKnownFailures(): Batches<KnownFailure> {
    return mergeResources(
      this.readFailures('failing_resources', resourceSchema),
      this.readRemembered(),
      (failing, remembered) => failing ?? remembered,
    );
  }

  /** The rows, after the company and the time, of the tables that the day answers for but has no files of. */
  rowsWithoutFiles(): Promise<[OutputTable, (Cell | null)[][]][]> {
    return Promise.resolve(
      OUTPUT_TABLES.filter((table) => !this.tables.has(table)).map((table) => [table, []]),
    );
  }

  /** Whether passed controls have severities too. */
  hasSeverities(_rows: PackedRows | null): boolean {
    return this.record.has_controls_table === true;
  }

  /** Whether a part has a backslash before each quote in a cell, in place of a second quote. */
  hasBackslashes(_part: PublishedPart): Promise<boolean> {
    return Promise.resolve(false);
  }

  /** What the day's ages go by: the deadlines that it was published with, but for those in `changes`. */
  ageing(changes: Partial<Deadlines> = {}): Ageing {
    const { date, record } = this;
    const { since = date, first_days, deadlines = DEFAULT_DEADLINES } = record.resources ?? {};
    return { date, since, firstDays: new Map(first_days), deadlines: { ...deadlines, ...changes } };
  }

  /** No rows, if the day lacks the table. */
  private async readWhole<Row>(table: StoredTable, schema: z.ZodType<Row>): Promise<Row[]> {
    return this.tables.has(table) ? allRows(readRows(this, table, schema)) : [];
  }

  /** Likewise. Ids of accounts, regions and controls stay as `control_status` has them. */
  private async *readFailures<Row extends Record<Label, string>>(
    table: StoredTable,
    schema: z.ZodType<Row>,
  ): Batches<Row> {
    if (!this.tables.has(table)) return;
    for await (const rows of readRows(this, table, schema)) {
      for (const row of rows) {
        row.resource_id = withoutFormulaGuard(row.resource_id);
        row.resource_type = withoutFormulaGuard(row.resource_type);
        row.account_name = withoutFormulaGuard(row.account_name);
        row.control_title = withoutFormulaGuard(row.control_title);
      }
      yield rows;
    }
  }
}

type Label = 'resource_id' | 'resource_type' | 'account_name' | 'control_title';
