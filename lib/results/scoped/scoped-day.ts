import type { Gap } from '../../changes/coverage.js';
import type { FailureChange, RememberedFailure } from '../../changes/failure-life.js';
import type { Batches } from '../../changes/pair-resources.js';
import type { AcceptedRisks } from '../../changes/risks/accepted-risks.js';
import type { Day } from '../../days.js';
import type { PackedRows } from '../../figures/page-data.js';
import type { ControlRow } from '../../scoring/control-row.js';
import type { Ageing, Deadlines } from '../../scoring/deadlines.js';
import type { FailingResource } from '../../scoring/failure.js';
import type { ControlDescription } from '../../scoring/requirements.js';
import type { Tally } from '../../scoring/tally.js';
import { PublishedDay } from '../days/published-day.js';
import type { StoredTable } from '../tables.js';
import { RowsByAccount } from './rows-by-account.js';

/** What all the scopes of one day share, so that each of its tables is checked once, and read once. */
export class SharedDay {
  readonly controls = new RowsByAccount(() => this.day.readControls());
  readonly resources = new RowsByAccount(() => this.day.readResources());
  readonly remembered = new RowsByAccount(() => this.day.readRemembered());
  private readonly changes = new Map<PublishedDay | undefined, RowsByAccount<FailureChange>>();
  private readonly checks = new Map<StoredTable | undefined, Promise<void>>();
  private tallies?: Promise<Map<string, Tally>>;

  constructor(readonly day: PublishedDay) {}

  changesSince(since: PublishedDay | undefined): RowsByAccount<FailureChange> {
    const rows = this.changes.get(since) ?? new RowsByAccount(() => this.day.readChanges(since));
    this.changes.set(since, rows);
    return rows;
  }

  /** Of one table, or of all. */
  check(table?: StoredTable): Promise<void> {
    const check = this.checks.get(table) ?? (table ? this.day.checkTable(table) : this.day.check());
    this.checks.set(table, check);
    return check;
  }

  readAccountTallies(): Promise<Map<string, Tally>> {
    return (this.tallies ??= this.day.readAccountTallies());
  }
}

/** A day as if the company had only some of its accounts, in all that a digest reads of it. */
export class ScopedDay extends PublishedDay {
  constructor(
    private readonly shared: SharedDay,
    private readonly accounts: ReadonlySet<string>,
  ) {
    const { day } = shared;
    super(day.store, day, day.record, day.tables);
  }

  override get follows(): Day | null | undefined {
    return this.shared.day.follows;
  }

  override check(): Promise<void> {
    return this.shared.check();
  }

  override checkTable(table: StoredTable): Promise<void> {
    return this.shared.check(table);
  }

  override async readGaps(): Promise<Gap[]> {
    return (await this.shared.day.readGaps()).filter(({ account_id }) => this.accounts.has(account_id));
  }

  override readCompanyTally(): Promise<Tally> {
    return this.readTallyOf(this.accounts);
  }

  override async readAccountTallies(): Promise<Map<string, Tally>> {
    return new Map([...(await this.shared.readAccountTallies())].filter(([id]) => this.accounts.has(id)));
  }

  override readControls(): AsyncIterable<ControlRow[]> {
    return this.shared.controls.of(this.accounts);
  }

  override async readPackedControls(shownWith?: PublishedDay): Promise<PackedRows | null> {
    return this.tables.has('control_status') ? super.readPackedControls(shownWith) : null;
  }

  override readDescriptions(): Promise<ControlDescription[]> {
    return this.shared.day.readDescriptions();
  }

  override readResources(): Batches<FailingResource> {
    return this.shared.resources.of(this.accounts);
  }

  override readRisks(): Promise<AcceptedRisks> {
    return this.shared.day.readRisks();
  }

  override readChanges(since: PublishedDay | undefined): Batches<FailureChange> {
    return this.shared.changesSince(since instanceof ScopedDay ? since.shared.day : since).of(this.accounts);
  }

  override readRemembered(): Batches<RememberedFailure> {
    return this.shared.remembered.of(this.accounts);
  }

  override ageing(changes?: Partial<Deadlines>): Ageing {
    const whole = this.shared.day.ageing(changes);
    return { ...whole, firstDays: new Map([...whole.firstDays].filter(([id]) => this.accounts.has(id))) };
  }
}
