import { expect, test } from '@jest/globals';
import type { Cloud } from '../support/aws/cloud.js';
import type { Deployment } from '../support/aws/deployment.js';
import { keysOf, readText } from '../support/files.js';
import type { Release } from './release.js';

/** Today's functions, over the buckets and Glue tables that a release left. */
export function describeUpgrade(release: Release, cloud: Cloud, deployment: Deployment) {
  const { out } = deployment;
  const { input, output } = release.json('deployment');

  test(`the state machine takes the input of ${release.name}, and writes its tables again as they were`, async () => {
    await release.restore(cloud);
    const keys = (await keysOf(out)).filter((key) => key.endsWith('.gz'));
    const contents = () => Promise.all(keys.map((key) => readText(out, key)));
    const before = await contents();
    expect(keys.length).toBeGreaterThanOrEqual(5);
    await out.remove(keys);

    expect((await deployment.start(input)).output).toMatchObject({
      ...output,
      report: expect.stringContaining(out.url('_runs/')),
      message: expect.any(String),
    });
    expect(await contents()).toEqual(before);
  });
}
