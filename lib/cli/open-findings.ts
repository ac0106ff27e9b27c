import { UsageError } from '../errors.js';
import type { OwnerCheck } from '../findings/bronze-owner.js';
import { findingsFile, type FindingSource } from '../findings/reading/findings-file.js';
import { TablesAmongInputs } from '../findings/reading/tables-among-inputs.js';
import { listFiles, pipeAt } from '../storage/list-inputs.js';
import { Terminal } from './output/terminal.js';
import { passedOverText, separateOwnFiles } from './own-files.js';

/** The findings at these locations, of which there must be some. A Delta table among them is read by its log. */
export async function openFindings(
  locations: readonly string[],
  checkOwner: OwnerCheck,
  terminal: Terminal,
): Promise<FindingSource[]> {
  const sources = new Map<string, FindingSource>();
  const tables = new TablesAmongInputs();
  let hasPassedOver = false;
  for (const location of locations) {
    const pipe = await pipeAt(location);
    if (pipe) {
      sources.set(pipe.name, findingsFile(pipe, { checkOwner }));
      continue;
    }
    const { inputs, stored, realName } = await separateOwnFiles(location, await listFiles(location));
    if (stored.length > 0) terminal.warn(passedOverText(location, stored));
    hasPassedOver ||= stored.length > 0;
    for (const file of await tables.liveFiles(location, inputs)) {
      for (const name of [file.name, realName(file)]) checkOwner(name);
      sources.set(file.name, findingsFile(file, { checkOwner, inTable: file }));
    }
  }
  for (const table of tables.namedInPart)
    terminal.warn(`${table} is a Delta table, so files that its log does not list were passed over`);
  if (sources.size > 0) return [...sources.values()];
  const advice = hasPassedOver ? ' but those of a lake or of results. To score a lake, use hubscore run' : '';
  throw new UsageError(`There are no files in ${locations.join(', ')}${advice}`);
}
