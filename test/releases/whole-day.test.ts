import { readFileSync } from 'node:fs';
import { describe, expect, test } from '@jest/globals';
import { startCloud } from '../support/aws/cloud.js';
import { deploy } from '../support/aws/deployment.js';
import { type Json, synthesize, WHOLE_DAY } from '../support/aws/synth.js';
import { expectNamesKept, stackInterface, synthesisOf } from './public-interface.js';
import { laterReleases } from './release.js';
import { wholeDayOn } from './whole-day.js';

const cloud = await startCloud();
const wholeDay = wholeDayOn(cloud, await deploy(cloud, process.execPath, synthesize(WHOLE_DAY)));

describe.each(laterReleases())('the release $name, with every part turned on', (release) => {
  const frozen = release.json('whole-day');

  test('keeps its logical ids and stack outputs', () => {
    expectNamesKept(stackInterface(synthesisOf(frozen.settings, wholeDay.synthesis)), frozen.interface);
  });

  test('keeps its event, which may gain keys', async () => {
    expect(await wholeDay.events(release)).toMatchObject(
      frozen.events.map((event: Json) => ({
        ...event,
        Detail: { ...event.Detail, run_id: expect.any(String) },
      })),
    );
  });

  test('has a companies file that gives the same fetch, and the same report of it', async () => {
    const released = JSON.parse(readFileSync(release.path('whole-day', frozen.fetch.key), 'utf8'));
    const { error, asked, key, text } = await wholeDay.fetch(release, frozen.hubs);
    const report = JSON.parse(text);
    expect({ error, asked, key }).toEqual({
      ...frozen.fetch,
      key: frozen.fetch.key
        .replace(released.processed_at.slice(0, 10), report.processed_at.slice(0, 10))
        .replace(released.run_id, report.run_id),
    });
    expect(report).toMatchObject({
      ...released,
      run_id: expect.any(String),
      processed_at: new Date(report.processed_at).toISOString(),
      // A message may be reworded.
      controls: { ...released.controls, detail: expect.any(String) },
      failed: released.failed.map((each: Json) => ({ ...each, error: expect.any(String) })),
    });
  });
});
