import { isCompanyId } from '../lib/companies/company-id.js';
import { InputError } from '../lib/errors.js';
import { oneCompanyOnly } from '../lib/findings/bronze-owner.js';
import { caveatText } from '../lib/findings/caveats.js';
import { ingest } from '../lib/findings/ingest.js';
import { saveInputWarnings } from '../lib/findings/input-warnings.js';
import { landedFilesSchema } from '../lib/findings/landing.js';
import { findingsFile } from '../lib/findings/reading/findings-file.js';
import { isProvedByOneFile } from '../lib/findings/reading/partial-input.js';
import { ReadingTally } from '../lib/findings/reading/reading-tally.js';
import { assertOutsideTable } from '../lib/findings/reading/tables-among-inputs.js';
import { readAccounts } from '../lib/handler-kit/companies.js';
import { addMetric, defineHandler, logger } from '../lib/handler-kit/handler.js';
import { ownLake } from '../lib/handler-kit/lake.js';
import { s3Store } from '../lib/handler-kit/s3.js';
import { ingestSettingsSchema } from '../lib/handler-kit/settings.js';
import { storedFile } from '../lib/storage/input-file.js';

/** Throws on a bad file, which sends its message to the dead-letter queue in the end. */
export const handler = defineHandler(
  { event: landedFilesSchema, settings: ingestSettingsSchema },
  async (files, settings) => {
    const accounts = await readAccounts(settings);
    for (const { bucket, key, time } of files) {
      const landing = s3Store(`s3://${bucket}`);
      const company = key.slice(0, Math.max(key.indexOf('/'), 0));
      if (!isCompanyId(company))
        throw new InputError(`${landing.url(key)} is not under a folder named for a company`);
      const object = await landing.stat(key);
      if (object === undefined)
        throw new InputError(`${landing.url(key)} was deleted before it could be read`);
      await assertOutsideTable(landing, key);

      const tally = new ReadingTally();
      const source = findingsFile(storedFile(landing, object, true), { checkOwner: oneCompanyOnly(company) });
      const lake = ownLake(settings);
      const written = await ingest(source, { company, time, accounts }, lake, tally);
      const caveats = tally.signs.caveats(undefined);
      await saveInputWarnings(lake.store, written, tally, caveats.filter(isProvedByOneFile));
      for (const caveat of caveats) logger.warn(caveatText(caveat), { file: source.name });
      addMetric('FindingsIngested', tally.findings);
      logger.info(`Read ${tally.describe()}`, { file: source.name, written, skipped: tally.skippedFiles });
    }
  },
);
