import { InputError } from '../../errors.js';
import { printable, shortList } from '../../wording.js';
import type { Finding } from '../finding.js';
import { CellRepair } from './csv-records.js';
import { type Found, MOST_KEYS_DOWN } from './envelopes.js';
import type { ReadingTally } from './reading-tally.js';
import { parseFinding } from './records/parse-finding.js';
import { RowCheck } from './row-check.js';

export type FindingHandler = (finding: Finding) => Promise<void> | void;

const LOOKED_FOR = `A finding has an Id, a ProductArn and its Compliance, or in OCSF a finding_info.uid, metadata and cloud. hubscore looks for those as keys or columns, and up to ${MOST_KEYS_DOWN} keys down, in JSON text too`;

/** Makes findings of what the search found in one file, hands them on, and judges the file by them. */
export class ContentReader {
  private readonly counts = { findings: 0, others: 0, unnamedChecks: 0 };
  private firstOther: unknown;
  private readonly rows = new RowCheck();
  private readonly repair = new CellRepair();

  constructor(
    private readonly name: string,
    private readonly handle: FindingHandler,
    private readonly tally: ReadingTally,
  ) {}

  /** Takes what one record held. */
  async take(all: readonly Found[], recordPlace: () => string, isFromSheet = false): Promise<void> {
    for (const [index, found] of all.entries()) {
      const place = (): string => recordPlace() + (all.length > 1 ? `, finding ${index + 1}` : '');
      if (found.kind === 'damage') throw new InputError(`${recordPlace()}: ${found.problem}`);
      if (found.kind === 'other') {
        if (this.counts.others++ === 0) this.firstOther = found.value;
        continue;
      }
      const { candidate, at } = found;
      if (at.keysDown > MOST_KEYS_DOWN)
        throw new InputError(
          `${place()}: a finding is ${at.keysDown} keys down, and none is read beyond ${MOST_KEYS_DOWN}`,
        );
      const isCells = isFromSheet && candidate.form !== 'plain';
      let finding = parseFinding(candidate, place);
      if (isCells) finding = this.repair.apply(finding, place);
      if (finding.processed === undefined && at.eventTime !== undefined)
        finding = { ...finding, processed: at.eventTime };
      if (at.keysDown > 0) this.tally.notePlace(at.keys);
      const isRow = isCells || (candidate.form === 'flat' && finding.arrived === undefined);
      for (const each of isRow ? this.rows.add(finding, candidate, place) : [finding]) {
        this.counts.findings++;
        if (isUnnamedCheck(each)) this.counts.unnamedChecks++;
        this.tally.add(each);
        await this.handle(each);
      }
    }
  }

  /** Returns why this is no findings file, if it is none. */
  finish(): string | undefined {
    const { findings, others, unnamedChecks } = this.counts;
    for (const doubt of this.rows.finish()) this.tally.signs.addDoubt(doubt);
    if (findings === 0 && others > 0)
      return `it holds no ASFF or OCSF finding${describe(this.firstOther)}. ${LOOKED_FOR}`;
    if (unnamedChecks > 0 && unnamedChecks === findings) {
      throw new InputError(
        `${this.name}: no finding has a ProductArn or a ProductName, so Security Hub's cannot be told from other products'. Export whole findings, without a --query that drops fields`,
      );
    }
    this.tally.otherRecords += others;
    return undefined;
  }
}

function describe(other: unknown): string {
  const keys = typeof other === 'object' && other !== null ? Object.keys(other) : [];
  return keys.length > 0
    ? `, but records with ${shortList(keys.map((key) => printable(key.slice(0, 40))))}`
    : '';
}

/** A row of bronze without a product is left out, as `run` leaves it out. */
function isUnnamedCheck({ format, product, arrived, control, result }: Finding): boolean {
  return format === 'asff' && (product ?? arrived) === undefined && (control ?? result) !== undefined;
}
