import { z } from 'zod';
import { wordsIn } from './cell-words.js';

const TOPIC = /^arn:aws[\w-]*:sns:[a-z0-9-]+:\d{12}:[\w-]{1,256}$/;
const WEBHOOK = /^(slack|teams):([\w-]{1,128})$/i;

/** `id` is how the companies file names it. A webhook's `secret` is the name of what holds its URL. */
export type Target = { readonly id: string } & (
  | { readonly service: 'sns'; readonly topicArn: string }
  | { readonly service: 'slack' | 'teams'; readonly secret: string }
);

/** Without `accounts`, it hears of the whole company. */
export type ScopedTarget = Target & { readonly accounts?: readonly string[] };

/** Its message never quotes the text, which may be a webhook's URL that was pasted in by mistake. */
export const targetsSchema = z.string().transform((text, context): Target[] => {
  const targets = new Map<string, Target>();
  for (const word of wordsIn(text.replace(/\b(slack|teams):\s+/gi, '$1:'))) {
    const [, name = '', secret] = WEBHOOK.exec(word) ?? [];
    const service = name.toLowerCase() === 'slack' ? 'slack' : 'teams';
    if (secret !== undefined)
      targets.set(`${service}:${secret}`, { id: `${service}:${secret}`, service, secret });
    else if (TOPIC.test(word)) targets.set(word, { id: word, service: 'sns', topicArn: word });
    else
      context.addIssue(
        "give a standard SNS topic's ARN, slack:NAME or teams:NAME, where NAME is a secret's name and not a URL",
      );
  }
  return [...targets.values()];
});
