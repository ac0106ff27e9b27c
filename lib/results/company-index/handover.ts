import { z } from 'zod';
import { compareText } from '../../collections.js';
import { waitForAll } from '../../concurrency.js';
import type { Day } from '../../days.js';
import { orError } from '../../errors.js';
import { jsonLine } from '../../storage/content/json.js';
import { daySchema } from '../../validation.js';
import { DamagedDayError } from '../days/damage.js';
import type { DayFiles } from '../days/files.js';
import { type ListedDay, type Listing, listingOf } from '../days/list.js';
import type { PublishedDay } from '../days/published-day.js';
import { type DayRecord, recordKey } from '../days/record.js';
import type { Debt } from '../debts.js';
import { type DayAddress, dayFolder, layoutSchema } from '../layout.js';
import { DailyResults } from './daily-results.js';
import { IndexFile, type IndexOwner } from './index-files.js';
import { KeptFiles } from './kept-files.js';

/** What a message is made from, but for the failing resources, which are seldom few. */
const COMPARED_TABLES = ['company_summary', 'accepted_risks'] as const;
const OWN_TABLES = [...COMPARED_TABLES, 'failure_changes', '_remembered_failures', '_controls'] as const;
const LARGEST_COPY = 256 * 1024;

const addressesSchema = z.array(z.object({ date: daySchema, layout: layoutSchema }));
const handoverSchema = z.object({
  run_id: z.string(),
  date: daySchema,
  days: addressesSchema,
  records: addressesSchema,
  /** The days that the run has just written or read. */
  sound: z.array(daySchema),
  /** By key. */
  copies: z.record(z.string(), z.base64()),
});
type Handover = z.infer<typeof handoverSchema>;

const HANDOVER = new IndexFile('handover', handoverSchema);

interface Published {
  readonly day: DayAddress;
  readonly record: DayRecord;
  readonly parts: DayFiles['parts'];
  /** The day whose failures it carries on from. */
  readonly before: PublishedDay | undefined;
}

/** Leaves for a run's digest and event what it had at hand when it published. `results` is as it was before. Returns any warning. */
export async function handOver(
  results: DailyResults,
  runId: string,
  { day, record, parts, before }: Published,
): Promise<string[]> {
  const own = OWN_TABLES.flatMap((table) =>
    (record.parts?.[table] ?? []).map(({ name }, index): Copy => [
      dayFolder(table, day) + name,
      parts[table]?.[index]?.gzipped,
    ]),
  );
  const earlier = before && (await orError(copiesOf(results, before), DamagedDayError));
  const isSound = before !== undefined && Array.isArray(earlier);
  const copies: Copy[] = [
    [recordKey(day), Buffer.from(jsonLine(record))],
    ...own,
    ...(isSound ? earlier : []),
  ];
  const withDay = (others: readonly DayAddress[]): Handover['days'] =>
    [...others, day]
      .map(({ date, layout }) => ({ date, layout }))
      .sort((left, right) => compareText(left.date + left.layout, right.date + right.layout));
  return HANDOVER.write(results, {
    run_id: runId,
    date: day.date,
    days: withDay((await results.list()).days.filter(({ date }) => date !== day.date)),
    records: withDay((await results.listRecords()).filter((each) => recordKey(each) !== recordKey(day))),
    sound: isSound ? [before.date, day.date] : [day.date],
    copies: Object.fromEntries(
      copies.flatMap(([key, bytes]) =>
        bytes && bytes.length <= LARGEST_COPY ? [[key, Buffer.from(bytes).toString('base64')]] : [],
      ),
    ),
  });
}

type Copy = readonly [key: string, bytes: Uint8Array | undefined];

async function copiesOf(results: DailyResults, day: PublishedDay): Promise<Copy[]> {
  await waitForAll(COMPARED_TABLES.map((table) => day.checkTable(table)));
  const parts = COMPARED_TABLES.flatMap((table) => day.tables.get(table)?.parts ?? []);
  return [recordKey(day), ...parts.map(({ key }) => key)].map((key) => [key, results.kept(key)]);
}

/** The reader for a delivery. If it pays only what its own run has just published, it need list and check nothing. */
export async function resultsToDeliver(
  call: IndexOwner & {
    readonly run: { readonly id: string; readonly date: Day };
    readonly debts: readonly Debt[];
  },
): Promise<DailyResults> {
  const { store, company, run, debts } = call;
  const handover = debts.every(({ runId }) => runId === run.id) ? await HANDOVER.read(call) : undefined;
  return handover?.run_id === run.id && handover.date === run.date
    ? new HandedResults(call, handover)
    : new DailyResults(store, company);
}

class HandedResults extends DailyResults {
  constructor(
    { store, company }: IndexOwner,
    private readonly handover: Handover,
  ) {
    super(store, company);
    this.files = new KeptFiles(
      store,
      Object.entries(handover.copies).map(([key, copy]) => [key, Buffer.from(copy, 'base64')]),
    );
  }

  override listRecords(): Promise<DayAddress[]> {
    return Promise.resolve(this.handover.records.map((day) => ({ ...day, company: this.company })));
  }

  override openChecked(listed: ListedDay): Promise<PublishedDay> {
    return this.handover.sound.includes(listed.date) ? this.open(listed) : super.openChecked(listed);
  }

  protected override async listAll(): Promise<Listing> {
    const recorded = new Set((await this.listRecords()).map(recordKey));
    const days = this.handover.days
      .map((day) => ({ ...day, company: this.company }))
      .map((day) => ({ ...day, folders: new Map(), hasRecord: recorded.has(recordKey(day)) }));
    return listingOf({ days, unfinished: [], deleted: [] });
  }
}
