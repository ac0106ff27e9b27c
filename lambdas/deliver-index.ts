import { z } from 'zod';
import { NO_COMPANIES } from '../lib/companies/companies-file.js';
import { dayOf, systemClock } from '../lib/days.js';
import { deliverIndex } from '../lib/delivery/pages/deliver.js';
import { companiesOfRun } from '../lib/handler-kit/companies.js';
import { runSchema } from '../lib/handler-kit/compliance-state.js';
import { defineHandler } from '../lib/handler-kit/handler.js';
import { s3Store } from '../lib/handler-kit/s3.js';
import { pageSettingsSchema } from '../lib/handler-kit/settings.js';
import { OutcomeLedger } from '../lib/workflow/ledger/company-outcomes.js';

export const handler = defineHandler(
  { event: z.object({ run: runSchema }), settings: pageSettingsSchema },
  async ({ run }, settings) => {
    const ledger = new OutcomeLedger(s3Store(settings.LEDGER_URL), run.id);
    const delivered = await deliverIndex(await ledger.buildReport(), {
      results: s3Store(settings.OUTPUT_URL),
      site: s3Store(settings.SITE_URL),
      // Without the file, each page's own summary has the name.
      companies: (await companiesOfRun(run.id, settings).catch(() => NO_COMPANIES)).companies,
      today: dayOf(systemClock()),
    });
    await ledger.recordDelivery({ delivery: 'index', company_id: null, ...delivered });
  },
);
