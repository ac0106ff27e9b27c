import type { Finding } from '../../../lib/findings/finding.js';
import { findingsFile } from '../../../lib/findings/reading/findings-file.js';
import { ReadingTally } from '../../../lib/findings/reading/reading-tally.js';
import { memoryFile } from '../../support/files.js';

/** The findings in a file of these bytes, this text, or this value as JSON. */
export async function read(
  content: unknown,
  name = 'file.json',
  tally = new ReadingTally(),
  sizes?: number[],
) {
  const findings: Finding[] = [];
  const bytes = typeof content === 'string' || Buffer.isBuffer(content) ? content : JSON.stringify(content);
  await findingsFile(memoryFile(bytes, name, sizes)).read((each) => void findings.push(each), tally);
  return findings;
}

export async function tallyOf(content: unknown, name?: string) {
  const tally = new ReadingTally();
  await read(content, name, tally);
  return tally;
}
