import { z } from 'zod';
import { dayDataSchema } from '../../figures/page-data.js';
import { RULE_SETS } from '../../scoring/rules.js';
import { sumOf } from '../../scoring/tally.js';
import { stampOf } from '../stamp.js';
import type { PublishedDay } from './published-day.js';

export const dayFiguresSchema = z.object({
  ...dayDataSchema.shape,
  /** For each number of days that a fix took, how many did. */
  fixes: z.array(z.tuple([z.int(), z.int()])),
  /** Changes if the day is run again to another result. */
  stamp: z.string(),
});

/** What a trend needs of a day. */
export type DayFigures = z.infer<typeof dayFiguresSchema>;

export async function readFigures(day: PublishedDay): Promise<DayFigures> {
  const { rules, window_days, gaps } = day.record;
  const accounts = await day.readAccountTallies();
  // Control rows add up, which spares a second table.
  const addsUp = RULE_SETS[rules].overallTotal === 'controlRows';
  return {
    date: day.date,
    rules,
    window_days,
    tally: addsUp ? sumOf(accounts.values()) : await day.readCompanyTally(),
    accounts: [...accounts].map(([id, { total, passed }]) => [id, total, passed]),
    gaps,
    fixes: day.record.resources?.days_to_fix ?? [],
    stamp: stampOf([day.record, [...accounts]]),
  };
}
