import iconv from 'iconv-lite';
import { z } from 'zod';
import { extract, type Extraction } from '../../archives/extract.js';
import { MOST_ENTRIES, MOST_EXPANDED_BYTES } from '../../archives/limits.js';
import { messageOf, UsageError } from '../../errors.js';
import { listFiles } from '../../storage/list-inputs.js';
import { openStore } from '../../storage/location.js';
import { defineCommand, flag } from '../command.js';
import { exitStatus } from '../exit-status.js';
import { table } from '../output/table.js';
import { formatSize, sizeSchema } from '../sizes.js';

const FLAGS = z.object({
  nameEncoding: flag(
    '<encoding>',
    'the code page of the names, such as cp936 (default: detected)',
    z
      .string()
      .refine(iconv.encodingExists, 'not a known encoding; try one such as cp936, cp949 or cp1251')
      .optional(),
  ),
  maxEntries: flag(
    '<count>',
    `refuse an archive with more entries (default: ${MOST_ENTRIES})`,
    z.coerce.number().int().positive().optional(),
  ),
  maxSize: flag(
    '<size>',
    `refuse an archive that expands to more (default: ${MOST_EXPANDED_BYTES / 1e9}GB)`,
    sizeSchema.optional(),
  ),
});

const EXAMPLES = [
  'hubscore unzip export.zip extracted',
  'hubscore unzip abfss://inbox@account.dfs.core.windows.net/june.zip s3://bucket/june',
];

export const command = defineCommand(FLAGS, EXAMPLES, async ([source = '', dest = ''], flags, terminal) => {
  const destination = await openStore(dest);
  const archives = (await listFiles(source)).filter(({ isNamed, key }) => isNamed || /\.zip$/i.test(key));
  if (archives.length === 0) throw new UsageError(`There is no .zip file under ${source}`);
  const onProgress = (archive: string, done: number, total: number): void => {
    terminal.progress(() => `${formatSize(done)} of ${formatSize(total)} from ${archive}`);
  };

  const taken = new Set<string>();
  const extracted: Extraction[] = [];
  const failed: { archive: string; error: string }[] = [];
  for (const archive of archives) {
    try {
      extracted.push(
        await extract(archive, destination, { ...flags, maxBytes: flags.maxSize, taken, onProgress }),
      );
    } catch (error) {
      failed.push({ archive: archive.name, error: messageOf(error) });
      terminal.error(messageOf(error));
    }
  }
  const rows = extracted.map(({ archive, files, bytes, skipped }) => [
    archive,
    files,
    formatSize(bytes),
    skipped,
  ]);
  terminal.result({ destination: destination.url(''), extracted, failed }, () =>
    rows.length > 0
      ? [table(['Archive', 'Files', 'Size', 'Skipped'], rows), `Extracted to ${destination.url('')}`]
      : [],
  );
  for (const { archive, guessed_encoding: guessed } of extracted) {
    if (guessed !== undefined)
      terminal.warn(
        `${archive} does not say how its names are encoded, so ${guessed} was taken. If they look wrong, give --name-encoding`,
      );
  }
  return exitStatus(failed);
});
