import { addLaterGaps, findGaps } from '../changes/week-before.js';
import type { Day } from '../days.js';
import type { Gap } from '../results/days/coverage.js';
import type { DayFiles } from '../results/days/files.js';
import { type DayFacts, publish } from '../results/days/publish.js';
import type { DayTarget } from '../results/layout.js';
import type { ObjectStore } from '../storage/object-store.js';

export interface Publication {
  readonly day: DayTarget;
  readonly files: DayFiles;
  readonly facts: Omit<DayFacts, 'gaps'>;
}

export interface Published {
  readonly gaps: Gap[];
  /** The later days that have gained gaps by it. */
  readonly laterGaps: Day[];
  readonly warnings: string[];
}

/** Publishes a day with its gaps. The caller holds the company's lock. */
export async function publishWithGaps(
  store: ObjectStore,
  { day, files, facts }: Publication,
): Promise<Published> {
  const { gaps, warnings } = await findGaps(store, day, files.coverage);
  await publish(store, day, files, { ...facts, gaps });
  return { gaps, warnings, laterGaps: await addLaterGaps(store, day, files.coverage) };
}
