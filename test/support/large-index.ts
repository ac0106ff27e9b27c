import { addDays, dayOf } from '../../lib/days.js';
import { savePage } from '../../lib/delivery/pages/html.js';
import { IndexBuilder } from '../../lib/delivery/pages/index-builder.js';
import { NO_PAGE } from '../../lib/delivery/pages/page-summary.js';
import type { ObjectStore } from '../../lib/storage/object-store.js';

/** Company n has n overdue failures and (n * 7919) % 50 critical ones. The one in the middle is a week behind. */
export function saveLargeIndex(site: ObjectStore, count: number) {
  const today = dayOf(new Date());
  const index = new IndexBuilder([]);
  const dates = Array.from({ length: 37 }, (_, age) => addDays(today, -age));
  const failing = Array.from({ length: 100 }, (_, n) => [`EC2.${n}`, 'high', `Title ${n}`]);
  for (let n = 0; n < count; n++) {
    const days = Array.from({ length: 30 }, (_, day) => ({
      date: dates[29 - day + (n === count / 2 ? 7 : 0)],
      rules: 'classic',
      window_days: 2,
      tally: { total: 997, passed: 500 + ((n * 31 + day * day * n) % 450) },
      gapCount: 0,
    }));
    const backlog = { critical: (n * 7919) % 50, overdue: n };
    index.add(
      `company${String(n).padStart(5, '0')}`,
      { ...NO_PAGE, name: `Company ${n}`, days, backlog, daysToFix: n % 40, failing },
      { date: today, status: 'succeeded', detail: '' },
    );
  }
  return savePage(site, index.finish(0), { today });
}
