import { createHash } from 'node:crypto';
import type { ScopedTarget } from '../../companies/targets.js';
import type { Destination } from '../call.js';
import { type Silences, unlessSilent } from '../silences.js';
import type { Message } from './message.js';
import { webhookBody } from './webhook-bodies.js';
import { postToWebhook, webhookUrlIn } from './webhook.js';

/** A topic or a webhook, with all the names under which a company lists it. */
export interface Recipient {
  readonly ids: string[];
  readonly address_sha256: string;
  /** All that name it, unless the company does. */
  readonly accounts: readonly string[] | undefined;
  send(messageWith: (most?: number) => Message): Promise<void>;
}

/**
 * Reads the webhooks' secrets. A target whose secret cannot be used fails once something is sent to it. One that was
 * `unanswered` before says nothing about its host, or a few dead webhooks would keep all others waiting, run after run.
 */
export async function findRecipients(
  targets: readonly ScopedTarget[],
  secretOf: Destination<'digests'>['secretOf'],
  silences: Silences,
  unanswered: ReadonlySet<string>,
): Promise<Recipient[]> {
  const byAddress = new Map<string, Recipient>();
  const add = (address: string, { id, accounts }: ScopedTarget, send: Recipient['send']): void => {
    const address_sha256 = createHash('sha256').update(address).digest('hex');
    const known = byAddress.get(address) ?? { ids: [], address_sha256, accounts: [], send };
    byAddress.set(address, {
      ...known,
      ids: [...new Set([...known.ids, id])],
      accounts: known.accounts && accounts && [...known.accounts, ...accounts],
    });
  };
  for (const target of targets) {
    if (target.service === 'sns') {
      const { topicArn } = target;
      add(topicArn, target, (messageWith) =>
        unlessSilent(silences, { server: topicArn.split(':', 4).join(':') }, async () =>
          (await import('./sns.js')).publishToTopic(topicArn, messageWith()),
        ),
      );
      continue;
    }
    const { id, service, secret } = target;
    const found = unlessSilent(silences, { server: 'secrets' }, () => secretOf(secret)).then(webhookUrlIn);
    add(await found.catch(() => id), target, async (messageWith) => {
      const address = await found;
      await unlessSilent(
        silences,
        { server: unanswered.has(id) ? address : new URL(address).host, address },
        () => postToWebhook(service, address, webhookBody(service, messageWith)),
      );
    });
  }
  return [...byAddress.values()];
}
