import { HubscoreError, messageOf, propertyOf, ServiceError, ThrottledError } from './errors.js';

/** Settings for every AWS client. Left alone, the SDK tries three times and waits forever on a dead socket. */
export const AWS_CLIENT_DEFAULTS = {
  maxAttempts: 6,
  requestHandler: { connectionTimeout: 10_000, socketTimeout: 300_000 },
};

// Node 20 is supported on purpose: package.json holds the SDK to releases that run on it.
process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';

const THROTTLING = /throttling|too ?many ?requests|slow ?down|rate exceeded/i;
const ADVICE: readonly (readonly [RegExp, string])[] = [
  [/Region is missing/, 'Set AWS_REGION'],
  [/Could not load credentials/, 'Sign in to AWS, or set AWS_PROFILE'],
];

export function isThrottling(error: unknown): boolean {
  return THROTTLING.test(describe(error));
}

export function httpStatusOf(error: unknown): unknown {
  return propertyOf(propertyOf(error, '$metadata'), 'httpStatusCode');
}

/** Says what was being done, as in `awsFailure('list s3://bucket/', error)`. */
export function awsFailure(action: string, error: unknown): HubscoreError {
  if (error instanceof HubscoreError) return error;
  const cause = describe(error);
  const advice = ADVICE.find(([symptom]) => symptom.test(cause))?.[1];
  const Failure = isThrottling(error) ? ThrottledError : ServiceError;
  return new Failure(`Cannot ${action}: ${cause}${advice ? `. ${advice}` : ''}`, { cause: error });
}

export async function callAws<T>(action: string, call: () => Promise<T>): Promise<T> {
  try {
    return await call();
  } catch (error) {
    throw awsFailure(action, error);
  }
}

function describe(error: unknown): string {
  // The answer to a HEAD request has no body, so the SDK knows only its status.
  if (httpStatusOf(error) === 403 && messageOf(error).startsWith('Unknown')) return 'AccessDenied';
  const name = propertyOf(error, 'name');
  return typeof name === 'string' && name !== 'Error' ? `${name}: ${messageOf(error)}` : messageOf(error);
}
