import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { afterAll } from '@jest/globals';
import { parseS3Url, S3Store } from '../../../lib/storage/stores/s3-store.js';
import { CLIENT_ID, CLIENT_SECRET } from '../portal/provider.js';
import { OPERATORS } from '../portal/site.js';
import type { Cloud } from './cloud.js';
import { deploy } from './deployment.js';
import { awsError, inputOf, json } from './gateway.js';
import { synthesize, WHOLE_DAY } from './synth.js';

const SECRET_ARN = 'arn:aws:secretsmanager:ap-northeast-1:123456789012:secret:client-AbCdEf';

/** The portal's synthesized function, behind what a REST API does for a streamed proxy integration. */
export async function deployPortal(cloud: Cloud, issuer: string, node = process.execPath) {
  const api = createServer();
  await once(api.listen(0, '127.0.0.1'), 'listening');
  afterAll(() => api.close().closeAllConnections());
  const url = `http://127.0.0.1:${(api.address() as AddressInfo).port}/portal/`;
  const portal = {
    operators: OPERATORS,
    baseUrl: url,
    provider: { issuer, clientId: CLIENT_ID, secretArn: SECRET_ARN },
  };
  const settings = { ...WHOLE_DAY, mysql: undefined, accessLogs: undefined, pageUrl: undefined, portal };
  const deployment = await deploy(cloud, node, synthesize(settings));
  const outputs = deployment.synthesis.outputs['hubscore-test'];
  const lambda = deployment.lambda('PortalServer');

  api.on('request', async (request, response) => {
    const { pathname, searchParams, host } = new URL(request.url!, url);
    const event = {
      httpMethod: request.method,
      path: pathname.replace(/^\/portal\/?/, '/'),
      headers: request.headers,
      multiValueHeaders: request.headersDistinct,
      multiValueQueryStringParameters: searchParams.size
        ? Object.fromEntries([...searchParams.keys()].map((name) => [name, searchParams.getAll(name)]))
        : null,
      requestContext: { domainName: host, stage: 'portal' },
      body: null,
    };
    const bytes = Buffer.from(await lambda.invoke(event).catch(() => ''), 'base64');
    const end = bytes.indexOf(Buffer.alloc(8));
    if (end < 0) return void response.writeHead(502).end();
    const { statusCode, headers, cookies } = JSON.parse(bytes.subarray(0, end).toString());
    response.writeHead(statusCode, { ...headers, 'set-cookie': cookies }).end(bytes.subarray(end + 8));
  });

  const secrets = { [SECRET_ARN]: CLIENT_SECRET, [outputs.PortalSessionKeysArn]: 'k'.repeat(64) };
  cloud.gateway.services.secretsmanager = (call) => {
    const SecretString = secrets[inputOf(call).SecretId];
    return SecretString ? json({ SecretString }) : awsError(call, 'ResourceNotFoundException');
  };
  const { bucket, key } = parseS3Url(outputs.CompaniesUrl);
  const putCompanies = (content: string) => new S3Store(`s3://${bucket}`).write(key, content);
  return { url, deployment, outputs, lambda, site: new S3Store(outputs.SiteUrl), putCompanies };
}
