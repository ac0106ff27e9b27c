import { readFileSync } from 'node:fs';
import { FolderStore } from '../../lib/storage/stores/folder-store.js';
import type { Cloud } from '../support/aws/cloud.js';
import { companiesHubs } from '../support/aws/companies-hubs.js';
import type { Deployment } from '../support/aws/deployment.js';
import { awsError, inputOf, json } from '../support/aws/gateway.js';
import { copyObjects, keysOf, readText } from '../support/files.js';
import type { Release } from './release.js';

/** Drives a deployment that has every part turned on, over what a release left. The freeze and the tests share it. */
export function wholeDayOn(cloud: Cloud, deployment: Deployment) {
  const { gateway } = cloud;
  const { out, synthesis } = deployment;
  const hubs = companiesHubs(gateway);
  gateway.services.events = () => json({ FailedEntryCount: 0, Entries: [{ EventId: '1' }] });
  // There is no MySQL here. Its delivery fails, which holds back no other.
  gateway.services.secretsmanager = (call) => awsError(call, 'ResourceNotFoundException');

  async function restore(release: Release) {
    await release.restore(cloud);
    const [, , bucket, ...key] = synthesis.outputs['hubscore-test'].CompaniesUrl.split('/');
    await (
      await cloud.bucket(bucket)
    ).write(key.join('/'), readFileSync(release.path('history/companies.csv')));
  }

  return {
    synthesis,

    /** Fetches from accounts that have these pages of findings. Returns the report, and which hubs were asked. */
    async fetch(release: Release, pages: Record<string, object[][]>) {
      await restore(release);
      for (const [account, own] of Object.entries(pages)) hubs.set(account, own);
      const { error } = await deployment.start({}, 'fetch');
      const [key] = await keysOf(out, '_fetches/');
      const calls = gateway.calls.filter(({ service }) => service === 'securityhub');
      const asked = [...new Set(calls.map(({ caller, region }) => `${caller} ${region}`))];
      return { error, asked, key, text: await readText(out, key) };
    },

    /** The events of a run that follows the days of `history/`, and so has a change and gaps to tell of. */
    async events(release: Release) {
      await restore(release);
      await out.remove(await keysOf(out));
      await copyObjects(new FolderStore(release.path('history/results')), out);
      // Days are compared only if their windows agree.
      await deployment.withSettings({ WINDOW_DAYS: '1' }, async () => {
        await deployment.start(release.json('deployment').input);
      });
      return gateway.calls
        .filter(({ operation }) => operation === 'PutEvents')
        .flatMap((call) => inputOf(call).Entries)
        .map((entry) => ({ ...entry, Detail: JSON.parse(entry.Detail) }));
    },
  };
}

export type WholeDay = ReturnType<typeof wholeDayOn>;
