import { deliverToMySql } from '../lib/delivery/mysql/deliver.js';
import { serverFromSecret } from '../lib/delivery/mysql/server.js';
import { defineDelivery } from '../lib/handler-kit/delivery-handler.js';
import { readSecret } from '../lib/handler-kit/secrets.js';
import { mysqlSettingsSchema } from '../lib/handler-kit/settings.js';
import { changedDates } from '../lib/workflow/deliver.js';

export const handler = defineDelivery(
  'mysql',
  mysqlSettingsSchema,
  async ({ run, company, results, ledger }, { SECRET_ARN, ADDRESS }) => {
    const dates = changedDates(run.job.date, await ledger.readOutcome(company));
    return deliverToMySql(results, serverFromSecret(await readSecret(SECRET_ARN), ADDRESS), company, dates);
  },
);
