import { existsSync } from 'node:fs';
import path from 'node:path';
import type { DataFile } from '../engine/data-files.js';
import { DELTA_LOG } from '../engine/delta/log.js';
import { readTableFolder, tableRootOf } from '../engine/table-folder.js';
import { InputError, orDamage, UsageError } from '../errors.js';
import type { OwnerCheck } from '../findings/bronze-owner.js';
import { findingsFile, type FindingSource } from '../findings/reading/findings-file.js';
import { passedOverText, sortOutStored } from '../results/stored-files.js';
import type { StoredFile } from '../storage/input-file.js';
import { listFiles, pipeAt } from '../storage/list-inputs.js';
import { isUrl, realLocation } from '../storage/location.js';
import { Terminal } from './output/terminal.js';

/** The findings at these locations, of which there must be some. A Delta table among them is read by its log. */
export async function openFindings(
  locations: readonly string[],
  checkOwner: OwnerCheck,
  terminal: Terminal,
): Promise<FindingSource[]> {
  const sources = new Map<string, FindingSource>();
  let hasPassedOver = false;
  for (const location of locations) {
    const pipe = await pipeAt(location);
    if (pipe) {
      sources.set(pipe.name, findingsFile(pipe, { checkOwner }));
      continue;
    }
    const { inputs, stored } = await sortOutStored(location, await listFiles(location));
    if (stored.length > 0) terminal.warn(passedOverText(location, stored));
    hasPassedOver ||= stored.length > 0;
    const table = deltaTableAbove(location);
    if (table !== undefined)
      terminal.warn(
        `Rows that the Delta table ${table} has deleted may count, since only part of it is named; name its folder instead`,
      );
    for (const file of await withoutDeadFiles(location, inputs)) {
      for (const name of [file.name, await realLocation(file.name)]) checkOwner(name);
      sources.set(file.name, findingsFile(file, { checkOwner, partitionValues: file.partitionValues }));
    }
  }
  if (sources.size > 0) return [...sources.values()];
  const advice = hasPassedOver ? ' but those of a lake or of results. To score a lake, use hubscore run' : '';
  throw new UsageError(`There are no files in ${locations.join(', ')}${advice}`);
}

async function withoutDeadFiles(
  location: string,
  files: readonly StoredFile[],
): Promise<(StoredFile & Partial<DataFile>)[]> {
  const roots = [...new Set(files.flatMap(({ key }) => tableRootOf(key) ?? []))];
  const live = roots.map(async (root) => {
    const table = await orDamage(readTableFolder(root, files));
    if (table instanceof InputError)
      throw new InputError(`Cannot read the table ${location.replace(/\/*$/, '/')}${root}: ${table.message}`);
    return table.files;
  });
  return [
    ...files.filter(({ key }) => !roots.some((root) => key.startsWith(root))),
    ...(await Promise.all(live)).flat(),
  ];
}

/** As after `table/*`, or for one partition's folder. */
function deltaTableAbove(location: string): string | undefined {
  if (isUrl(location)) return undefined;
  let folder = path.dirname(path.resolve(location));
  while (path.basename(folder).includes('=')) folder = path.dirname(folder);
  return existsSync(path.join(folder, DELTA_LOG)) ? folder : undefined;
}
