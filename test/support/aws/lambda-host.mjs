// A Lambda execution environment: loads one bundle, and serves one invocation at a time.
import { readFileSync } from 'node:fs';
import { PassThrough } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { pathToFileURL } from 'node:url';

// A streamed answer is the bytes that were written, in base64. As on Lambda, the first write sends the headers.
globalThis.awslambda = {
  streamifyResponse: (handler) => async (event, context) => {
    const stream = new PassThrough();
    const [bytes] = await Promise.all([buffer(stream), handler(event, stream, context)]);
    return bytes.toString('base64');
  },
  HttpResponseStream: {
    from(stream, metadata) {
      stream.write = (...first) => {
        delete stream.write;
        stream.write(JSON.stringify(metadata) + '\0'.repeat(8));
        return stream.write(...first);
      };
      return stream;
    },
  },
};

const { handler } = await import(pathToFileURL('index.mjs').href);

process.on('message', async ({ event, deadline }) => {
  const context = {
    functionName: process.env.AWS_ACCESS_KEY_ID,
    invokedFunctionArn: 'arn:aws:lambda:ap-northeast-1:123456789012:function:test',
    awsRequestId: crypto.randomUUID(),
    getRemainingTimeInMillis: () => deadline - Date.now(),
  };
  const answer = await handler(event, context).then(
    (result) => ({ result: result ?? null }),
    (error) => ({
      error: { errorType: error.name, errorMessage: error.message, trace: error.stack.split('\n') },
    }),
  );
  process.send({ ...answer, peakMegabytes: peakMegabytes() });
});
process.on('disconnect', () => process.exit());

/** On Linux, `maxRSS` starts from what the parent held when it forked. */
function peakMegabytes() {
  if (process.platform !== 'linux') return process.resourceUsage().maxRSS / 1024;
  return Number(/VmHWM:\s+(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))[1]) / 1024;
}
