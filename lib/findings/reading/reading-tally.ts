import { paddedAccount } from '../../companies/accounts.js';
import { type Day, dayOf } from '../../days.js';
import { counted } from '../../wording.js';
import { type Finding, leftOutReason, type LeftOutReason } from '../finding.js';
import { PartialInputSigns } from './partial-input.js';

const MOST_PRODUCTS_NAMED = 8;
const MOST_PLACES_NAMED = 3;
const REASONS: Record<LeftOutReason, string> = {
  another_product: 'of another product',
  archived: 'archived',
  no_id: 'with no id',
  no_control: 'with no control',
  no_account_or_region: 'with no account or region',
};

/** What was read, and what of it no score will count. */
export class ReadingTally {
  files = 0;
  findings = 0;
  /** Records among the findings that are not findings. */
  otherRecords = 0;
  readonly leftOut: Record<LeftOutReason, number> = {
    another_product: 0,
    archived: 0,
    no_id: 0,
    no_control: 0,
    no_account_or_region: 0,
  };
  /** The findings from bronze, which keep their arrival time, and the days of those times. */
  readonly fromBronze = { findings: 0, days: new Set<Day>() };
  readonly skippedFiles: { file: string; reason: string }[] = [];
  /** Of every finding, counted or not. */
  readonly accounts = new Set<string>();
  readonly signs = new PartialInputSigns();
  /** Under which keys of other records findings were found. */
  readonly places = new Set<string>();
  private readonly otherProducts = new Set<string>();
  private lastAccount: string | undefined;

  add(finding: Finding): void {
    this.findings++;
    if (finding.account !== this.lastAccount)
      this.accounts.add(paddedAccount((this.lastAccount = finding.account)));
    if (finding.arrived) {
      this.fromBronze.findings++;
      this.fromBronze.days.add(dayOf(finding.arrived));
    }
    const reason = leftOutReason(finding);
    if (reason !== undefined) this.leftOut[reason]++;
    if (reason === 'another_product') this.noteProduct(finding.product ?? 'unnamed');
    if (reason === undefined || reason === 'archived') this.signs.addFinding(finding, reason === 'archived');
  }

  notePlace(keys: readonly string[]): void {
    if (this.places.size < MOST_PLACES_NAMED) this.places.add(keys.join('.').slice(0, 120));
  }

  include(other: ReadingTally): void {
    this.files += other.files;
    this.signs.include(other.signs);
    for (const account of other.accounts) this.accounts.add(account);
    this.findings += other.findings;
    this.fromBronze.findings += other.fromBronze.findings;
    for (const day of other.fromBronze.days) this.fromBronze.days.add(day);
    this.otherRecords += other.otherRecords;
    for (const reason of reasons()) this.leftOut[reason] += other.leftOut[reason];
    for (const product of other.otherProducts) this.noteProduct(product);
    for (const place of other.places) this.notePlace([place]);
    this.skippedFiles.push(...other.skippedFiles);
  }

  /** As in "12 findings in 2 files; left out 3: 1 archived, 2 of another product (Prowler)". */
  describe(): string {
    const products = ` (${[...this.otherProducts].join(', ')})`;
    const causes = reasons()
      .filter((reason) => this.leftOut[reason] > 0)
      .map(
        (reason) =>
          `${this.leftOut[reason]} ${REASONS[reason]}${reason === 'another_product' ? products : ''}`,
      );
    const leftOut = Object.values(this.leftOut).reduce((sum, count) => sum + count);
    return [
      counted(this.findings, 'finding') + (this.files > 0 ? ` in ${counted(this.files, 'file')}` : ''),
      ...(this.places.size > 0 ? [`found under ${[...this.places].join(', ')}`] : []),
      leftOut > 0 ? `left out ${leftOut}: ${causes.join(', ')}` : 'left out none',
      ...(this.otherRecords > 0 ? [`passed over ${counted(this.otherRecords, 'other record')}`] : []),
    ].join('; ');
  }

  private noteProduct(product: string): void {
    if (this.otherProducts.size < MOST_PRODUCTS_NAMED) this.otherProducts.add(product.slice(0, 60));
  }
}

function reasons(): LeftOutReason[] {
  return Object.keys(REASONS).filter((reason): reason is LeftOutReason => reason in REASONS);
}
