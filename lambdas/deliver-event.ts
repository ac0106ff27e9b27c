import { EventBridgeClient } from '@aws-sdk/client-eventbridge';
import { AWS_CLIENT_DEFAULTS } from '../lib/aws.js';
import { assertBusExists, eventDetail, putEvent } from '../lib/delivery/events/event.js';
import { defineDelivery } from '../lib/handler-kit/delivery-handler.js';
import { eventSettingsSchema } from '../lib/handler-kit/settings.js';

const client = new EventBridgeClient(AWS_CLIENT_DEFAULTS);
let busFoundInRun: string | undefined;

export const handler = defineDelivery(
  'event',
  eventSettingsSchema,
  async ({ run, company, results, ledger }, settings) => {
    if (busFoundInRun !== run.id) await assertBusExists(client, settings.EVENT_BUS);
    busFoundInRun = run.id;
    const told = {
      environment: settings.ENVIRONMENT,
      runId: run.id,
      date: run.job.date,
      isBackfill: run.isBackfill,
    };
    return putEvent(
      client,
      settings.EVENT_BUS,
      await eventDetail(results, told, await ledger.readOutcome(company)),
    );
  },
);
