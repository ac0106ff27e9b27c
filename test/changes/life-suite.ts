import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { allRows, type QueryEngine } from '../../lib/engine/query-engine.js';
import { scoreCompany } from '../../lib/workflow/score-company.js';
import { folder, folderStore } from '../support/files.js';
import { COMPANY, finding, type TestFinding } from '../support/findings.js';
import { JOB, writeBronze } from '../support/lake.js';
import { changeRowsOf, dayAt, resultsIn } from '../support/published.js';

const REGIONS = ['eu-west-1', 'us-east-1'];
const FAILURES = REGIONS.flatMap((region) =>
  ['IAM.1', 'S3.1'].flatMap((control) =>
    ['a', 'b', 'c', '=バケット'].map((resource) => ({ region, control, resource })),
  ),
);

const STATES = {
  failed: { result: 'FAILED' },
  suppressed: { result: 'FAILED', workflow: 'SUPPRESSED' },
  passed: {},
  warning: { result: 'WARNING' },
  unavailable: { result: 'NOT_AVAILABLE' },
  archived: { result: 'FAILED', state: 'ARCHIVED' },
  'archived pass': { state: 'ARCHIVED' },
  absent: undefined,
};
type State = keyof typeof STATES;

const anyDay = fc.record({
  after: fc.constantFrom(1, 1, 1, 1, 1, 1, 29, 30, 60, 89),
  format: fc.constantFrom('asff' as const, 'ocsf' as const),
  severity: fc.constantFrom('HIGH', 'LOW'),
  places: fc.tuple(...REGIONS.map(() => fc.constantFrom('full', 'full', 'full', 'thin', 'silent', 'stale'))),
  // Null leaves a finding as it was, so that states last.
  states: fc.tuple(
    ...FAILURES.map(() =>
      fc.option(fc.constantFrom('failed', 'failed', 'suppressed', ...(Object.keys(STATES) as State[])), {
        freq: 2,
      }),
    ),
  ),
});
type Story = (typeof anyDay extends fc.Arbitrary<infer Day> ? Day : never)[];

function daysOf(story: Story) {
  let offset = 0;
  let states: State[] = FAILURES.map(() => 'absent');
  return story.map((day) => {
    offset += day.after;
    states = day.states.map((state, index) => state ?? states[index]);
    const hoursBefore = (hours: number) =>
      new Date(Date.parse(dayAt(offset)) - hours * 3_600_000).toISOString();
    const all: Partial<TestFinding>[] = [
      { region: 'ap-south-1' },
      ...REGIONS.flatMap((region, place) =>
        [...(day.places[place] === 'thin' ? '' : 'abcdefghij')].map((control) => ({ region, control })),
      ),
      ...FAILURES.flatMap((each, index) =>
        STATES[states[index]] ? { ...each, ...STATES[states[index]] } : [],
      ),
    ];
    const placeOf = ({ region }: Partial<TestFinding>) => day.places[REGIONS.indexOf(region!)];
    const findings = all
      .filter((each) => placeOf(each) !== 'silent')
      .map((each) =>
        finding({
          ...each,
          format: day.format,
          severity: day.severity,
          type: 'Bucket',
          arrived: hoursBefore(1),
          modified: hoursBefore(placeOf(each) === 'stale' ? 74 : 73),
        }),
      );
    return { offset, findings, places: day.places };
  });
}

/** docs/resources.md and the gaps of docs/scoring.md, as plainly as possible. It shares no code with the product. */
function modelOf(days: ReturnType<typeof daysOf>) {
  type Life = { state: string; on: number; since: number; severity: string };
  const lives = new Map<string, Life>();
  const controlsIn = (region: string, { findings }: (typeof days)[number]) =>
    new Set(findings.filter((f) => f.region === region && f.state === 'ACTIVE').map((f) => f.control)).size;

  return days.map((day, index) => {
    const changes: string[] = [];
    const failing: string[] = [];
    for (const { region, control, resource } of FAILURES) {
      const key = `${region} ${control} ${resource}`;
      const usual = Math.max(
        0,
        ...days.slice(Math.max(0, index - 7), index).map((d) => controlsIn(region, d)),
      );
      const count = controlsIn(region, day);
      const isWhole = count > 0 && count >= 0.8 * usual && day.places[REGIONS.indexOf(region)] !== 'stale';
      const seen = day.findings.find(
        (f) => `${f.region} ${f.control} ${f.resource}` === key && f.state === 'ACTIVE',
      );
      if (lives.get(key)?.state === 'removed' && day.offset - lives.get(key)!.on > 30) lives.delete(key);
      const life = lives.get(key);
      const say = (change: string, { severity, since }: Life) =>
        changes.push(`${key} ${severity} ${change} ${dayAt(since)}`);
      const become = (state: string) => {
        lives.set(key, { ...life!, state, on: day.offset });
        say(state, life!);
      };

      if (seen?.result === 'FAILED') {
        const state = seen.workflow === 'SUPPRESSED' ? 'suppressed' : 'unsuppressed';
        const now = {
          state,
          on: day.offset,
          since: life?.since ?? day.offset,
          severity: seen.severity!.toLowerCase(),
        };
        lives.set(key, now);
        failing.push(`${key} ${dayAt(now.since)}`);
        if (!life) say('began', now);
        else if (life.state === 'removed' || life.state === 'unconfirmed') say('returned', now);
        else if (life.state !== state) say(state, now);
      } else if (seen?.result === 'PASSED') {
        if (life && life.state !== 'removed') say('fixed', life);
        lives.delete(key);
      } else if (life && life.state !== 'removed') {
        if (!seen && isWhole) become('removed');
        else if (life.state !== 'unconfirmed') become('unconfirmed');
        else if (day.offset - life.on >= 90) become('removed');
      }
    }
    return { changes: changes.sort(), failing: failing.sort() };
  });
}

/** `engineOver` puts a lake's tables behind the engine under test. */
export function describeLives(engineOver: (lake: string) => Promise<QueryEngine>, numRuns: number) {
  test('over weeks of any days, failures change as in a plain model', async () => {
    const kinds = new Set<string>();
    await fc.assert(
      fc.asyncProperty(fc.array(anyDay, { minLength: 18, maxLength: 18 }), async (story) => {
        const days = daysOf(story);
        const lake = folder();
        await writeBronze(
          lake,
          COMPANY,
          days.flatMap((day) => day.findings),
        );
        const services = { engine: await engineOver(lake), store: folderStore() };
        const published = [];
        for (const [index, { offset }] of days.entries()) {
          const rules = index % 3 === 0 ? 'aws' : 'classic';
          await scoreCompany(COMPANY, { ...JOB, date: dayAt(offset), windowDays: 1, rules }, services);
          const day = await resultsIn(services.store).day(dayAt(offset));
          const changes = await changeRowsOf(services.store, dayAt(offset));
          const key = (row: (typeof failing)[number] | (typeof changes)[number]) =>
            `${row.region_id} ${row.control_id} ${row.resource_id.replace(/^'/, '')}`;
          const failing = await allRows(day.readResources());
          for (const { change } of changes) kinds.add(change);
          published.push({
            changes: changes
              .map((row) => `${key(row)} ${row.severity} ${row.change} ${row.failing_since}`)
              .sort(),
            failing: failing.map((row) => `${key(row)} ${row.failing_since}`).sort(),
          });
        }
        expect(published).toEqual(modelOf(days));
      }),
      { numRuns, unbiased: true, endOnFailure: true },
    );
    expect(kinds.size).toBe(7);
  }, 600_000);
}
