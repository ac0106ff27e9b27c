import { existsSync } from 'node:fs';
import path from 'node:path';

const FOLDER = process.env.HUBSCORE_SAMPLES ?? '';
const CONTENTS = ['findings', 'logs', 'zip', 'expected', 'controls.csv'];

export const HAS_SAMPLES = FOLDER !== '';

export const NO_SAMPLES_NOTICE =
  'HUBSCORE_SAMPLES is not set, so the tests that need the public samples are skipped. docs/samples.md says how to get them.';

/** A mistyped path must not pass for having no samples. */
export function checkSamples() {
  if (!HAS_SAMPLES || CONTENTS.some((name) => existsSync(sample(name)))) return;
  throw new Error(
    `HUBSCORE_SAMPLES names ${path.resolve(FOLDER)}, which holds no samples. Unset it to skip their tests, or see docs/samples.md`,
  );
}

export function sample(name: string) {
  if (!HAS_SAMPLES) throw new Error(`A test that reads the sample ${name} must be a sampleTest`);
  return path.resolve(FOLDER, name);
}
