import { PublishCommand, SNSClient } from '@aws-sdk/client-sns';
import { AWS_CLIENT_DEFAULTS, callAws } from '../../aws.js';
import { type Message, plainText } from './message.js';

const LONGEST_SUBJECT = 99;

/** A topic is published to in its own region. */
export async function publishToTopic(topicArn: string, message: Message): Promise<void> {
  const client = new SNSClient({ ...AWS_CLIENT_DEFAULTS, region: topicArn.split(':')[3] });
  const Subject = Array.from(message.subject).slice(0, LONGEST_SUBJECT).join('');
  const command = new PublishCommand({ TopicArn: topicArn, Subject, Message: plainText(message) });
  await callAws('publish', () => client.send(command)).finally(() => client.destroy());
}
