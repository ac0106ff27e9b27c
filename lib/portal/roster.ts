import { buffer } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { type CompanyList, readCompaniesFile } from '../companies/companies-file.js';
import type { CompanyId } from '../companies/company-id.js';
import type { Viewer } from '../companies/viewers.js';
import type { Clock } from '../days.js';
import { messageOf } from '../errors.js';
import { sheetBytes } from '../storage/content/spreadsheet.js';
import { bytesOf } from '../storage/content/streams.js';
import type { InputStream } from '../storage/input-file.js';
import type { Log } from './log.js';

const LOOK_EVERY_MS = 10_000;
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

/** Who may see which company, by the companies file as it was within the last minute. */
export class Roster {
  private reading?: Reading;
  private look?: { readonly at: number; readonly done: Promise<void> };

  constructor(
    private readonly file: InputStream,
    private readonly clock: Clock,
    private readonly log: Log,
  ) {}

  /** Undefined if the file has not been readable for a minute. It looks when asked, since a Lambda has no time between. */
  async current(): Promise<Reading['companies'] | undefined> {
    if (this.look === undefined || !this.isWithin(LOOK_EVERY_MS, this.look.at)) {
      const read = this.read().catch((error: unknown) =>
        this.log({ event: 'problem', reason: messageOf(error) }),
      );
      this.look = {
        at: this.clock().getTime(),
        done: Promise.race([read, sleep(PATIENCE_MS, undefined, { ref: false })]),
      };
    }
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
      : this.byViewer(await readCompaniesFile({ ...this.file, read: () => bytesOf(content) }));
    // A slow look must not bring back what a later one has taken away.
    const later = this.reading?.seenAt ?? seenAt;
    if (later <= seenAt || !this.isWithin(TRUSTED_MS, later)) this.reading = { content, companies, seenAt };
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
