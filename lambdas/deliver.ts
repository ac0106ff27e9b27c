import { z } from 'zod';
import { companyIdSchema } from '../lib/companies/company-id.js';
import { dayOf, systemClock } from '../lib/days.js';
import type { Destinations } from '../lib/delivery/call.js';
import { deliveriesOf } from '../lib/delivery/deliveries.js';
import { serverFromSecret } from '../lib/delivery/mysql/server.js';
import { payAtEnd, payCompany } from '../lib/delivery/pay.js';
import { accountsOfRun, companiesOfRun } from '../lib/handler-kit/companies.js';
import { runFactsOf, runSchema } from '../lib/handler-kit/compliance-state.js';
import { defineHandler, logger } from '../lib/handler-kit/handler.js';
import { s3Store } from '../lib/handler-kit/s3.js';
import { deliverySettingsSchema } from '../lib/handler-kit/settings.js';
import { readSecret, readSecretOrParameter } from '../lib/storage/secrets.js';
import { OutcomeLedger } from '../lib/workflow/ledger/company-outcomes.js';

/** Pays what is owed to the destination that this function has, and notes it. If it throws, the state machine notes that. */
export const handler = defineHandler(
  {
    event: z.object({ run: runSchema, company: companyIdSchema.optional() }),
    settings: deliverySettingsSchema,
  },
  async ({ run, company }, settings) => {
    logger.appendKeys({ run_id: run.id, company_id: company });
    const ledger = new OutcomeLedger(s3Store(settings.LEDGER_URL), run.id);
    const call = {
      run: runFactsOf(run),
      silences: ledger,
      store: s3Store(settings.OUTPUT_URL),
      companies: () => companiesOfRun(run.id, settings),
      accounts: () => accountsOfRun(run.id, settings),
      destinations: destinationsIn(settings),
    };
    for (const delivery of deliveriesOf(call.destinations)) {
      const made =
        delivery.due === 'end'
          ? !company && (await payAtEnd(delivery, { ...call, report: await ledger.buildReport() }))
          : company && (await payCompany(delivery, { ...call, company }, () => ledger.readOutcome(company)));
      if (!made) continue;
      await ledger.recordDelivery({ delivery: delivery.name, company_id: company ?? null, ...made });
      logger.info('Finished the delivery', { delivery: delivery.name, ...made });
    }
  },
);

function destinationsIn(settings: z.output<typeof deliverySettingsSchema>): Destinations {
  const { SITE_URL, SECRET_PREFIX, PAGE_URL, SECRET_ARN, ADDRESS, EVENT_BUS, ENVIRONMENT } = settings;
  return {
    ...(SITE_URL && { pages: { site: s3Store(SITE_URL), today: dayOf(systemClock()) } }),
    ...(SECRET_PREFIX && {
      digests: { secretOf: (name) => readSecretOrParameter(SECRET_PREFIX + name), pageUrl: PAGE_URL },
    }),
    ...(SECRET_ARN && {
      mysql: { server: async () => serverFromSecret(await readSecret(SECRET_ARN), ADDRESS) },
    }),
    ...(EVENT_BUS && { events: { bus: EVENT_BUS, environment: ENVIRONMENT } }),
  };
}
