import type { Day } from '../../days.js';
import { HubscoreError, InputError } from '../../errors.js';
import type { DayAddress } from '../layout.js';

/** A day's files are not what was published. A store that fails says nothing about them, and is not this error. */
export class DamagedDayError extends HubscoreError {
  override name = 'DamagedDayError';
  readonly date: Day;

  constructor({ company, date }: DayAddress, cause: string) {
    super(
      `The results of ${company} for ${date} are damaged: ${cause}. Restore the files, or run that date again`,
    );
    this.date = date;
  }
}

/** For an error from reading one of this day's own files. */
export function asDamage(day: DayAddress, error: unknown): unknown {
  return error instanceof InputError ? new DamagedDayError(day, error.message) : error;
}
