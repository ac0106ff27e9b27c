import { buffer } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { type CompanyList, readCompaniesFile } from '../companies/companies-file.js';
import type { CompanyId } from '../companies/company-id.js';
import type { Viewer } from '../companies/viewers.js';
import type { Clock } from '../days.js';
import { InputError, messageOf } from '../errors.js';
import { sheetBytes } from '../storage/content/spreadsheet.js';
import { bytesOf } from '../storage/content/streams.js';
import type { InputStream } from '../storage/input-file.js';
import type { Log } from './log.js';

const LOOK_EVERY_MS = 10_000;
const RETRY_MS = 2_000;
const SETTLE_MS = 1_000;
const TRUSTED_MS = 60_000;
/** A request waits no longer for a store that hangs. */
const PATIENCE_MS = 5_000;

/** Each company that a viewer may see, with its name if it has one. */
export type Shared = ReadonlyMap<CompanyId, string | undefined>;

interface Reading {
  readonly content: Buffer;
  readonly companies: ReadonlyMap<Viewer, Shared>;
  /** When the look began that found this content. */
  readonly seenAt: number;
}

interface Look {
  readonly at: number;
  readonly lastsMs: number;
  readonly done: Promise<void>;
}

/** Who may see which company, by the companies file as it was within the last minute. */
export class Roster {
  private reading?: Reading;
  private look?: Look;

  constructor(
    private readonly file: InputStream,
    private readonly clock: Clock,
    private readonly log: Log,
  ) {}

  /** Undefined if the file has not been readable for a minute. It looks when asked, since a Lambda has no time between. */
  async current(): Promise<Reading['companies'] | undefined> {
    if (!this.look || !this.isWithin(this.look.lastsMs, this.look.at)) this.look = this.lookAgain();
    await this.look.done;
    return this.reading && this.isWithin(TRUSTED_MS, this.reading.seenAt)
      ? this.reading.companies
      : undefined;
  }

  /** Throws if the file cannot be read. */
  async read(): Promise<void> {
    const seenAt = this.clock().getTime();
    // It goes by the bytes, since a copy can keep a file's size and time.
    const content = await buffer(sheetBytes(this.file));
    const companies = this.reading?.content.equals(content)
      ? this.reading.companies
      : await this.parse(content);
    // A slow look must not bring back what a later one has taken away.
    const later = this.reading?.seenAt ?? seenAt;
    if (later <= seenAt || !this.isWithin(TRUSTED_MS, later)) this.reading = { content, companies, seenAt };
  }

  private lookAgain(): Look {
    const read = this.read().catch((error: unknown) => {
      look.lastsMs = RETRY_MS;
      this.log({ event: 'problem', reason: messageOf(error) });
    });
    const done = Promise.race([read, sleep(PATIENCE_MS, undefined, { ref: false })]);
    const look = { at: this.clock().getTime(), lastsMs: LOOK_EVERY_MS, done };
    return look;
  }

  /** A change counts once it has held still. Half-saved, the file could end in `@bank.co` for `@bank.com`. */
  private async parse(content: Buffer): Promise<Reading['companies']> {
    if (this.reading) {
      await sleep(SETTLE_MS);
      if (!content.equals(await buffer(sheetBytes(this.file))))
        throw new InputError(`${this.file.name} is still being written`);
    }
    return this.byViewer(await readCompaniesFile({ ...this.file, read: () => bytesOf(content) }));
  }

  private byViewer({ companies, problems }: CompanyList): Reading['companies'] {
    const found = new Map<Viewer, Map<CompanyId, string | undefined>>();
    for (const [id, { name, viewers = [] }] of companies)
      for (const viewer of viewers)
        found.set(viewer, (found.get(viewer) ?? new Map<CompanyId, string | undefined>()).set(id, name));
    for (const problem of problems.values())
      this.log({ event: 'problem', reason: `${problem}. The row lets nobody in` });
    if (found.size === 0)
      this.log({
        event: 'problem',
        reason: 'The companies file has nobody under the header viewers, so only operators get in',
      });
    return found;
  }

  /** A clock that was set back makes nothing younger. */
  private isWithin(limitMs: number, since: number): boolean {
    const age = this.clock().getTime() - since;
    return age >= 0 && age < limitMs;
  }
}
