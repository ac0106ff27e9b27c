import { dayOf, systemClock } from '../lib/days.js';
import { deliverPage } from '../lib/delivery/pages/deliver.js';
import { companiesOfRun } from '../lib/handler-kit/companies.js';
import { defineDelivery } from '../lib/handler-kit/delivery-handler.js';
import { s3Store } from '../lib/handler-kit/s3.js';
import { pageSettingsSchema } from '../lib/handler-kit/settings.js';

export const handler = defineDelivery(
  'page',
  pageSettingsSchema,
  async ({ run, company, results }, settings) => {
    const { companies } = await companiesOfRun(run.id, settings);
    const site = s3Store(settings.SITE_URL);
    return deliverPage(company, run.job.date, { results, site, companies, today: dayOf(systemClock()) });
  },
);
