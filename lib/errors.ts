/** An expected failure. Its message is written for the user, and its name is what Retry and Catch match. */
export class HubscoreError extends Error {
  override name = 'HubscoreError';
}

/** The call itself is wrong: a flag, a path, a setting or the state machine's input. */
export class UsageError extends HubscoreError {
  override name = 'UsageError';
}

/** A file or table does not hold what it should. */
export class InputError extends HubscoreError {
  override name = 'InputError';
}

/** A store, engine or API refused or failed. */
export class ServiceError extends HubscoreError {
  override name = 'ServiceError';
}

/** AWS kept asking us to slow down. The same work can succeed later. */
export class ThrottledError extends ServiceError {
  override name = 'ThrottledError';
}

/** A store was asked for an object that it does not have. */
export class NotFoundError extends ServiceError {}

/** A server was waited for in vain. */
export class NoAnswerError extends ServiceError {}

/** Also by the time-outs of the SDKs and of sockets, anywhere among its causes. */
export function isNoAnswer(error: unknown): boolean {
  if (error === undefined) return false;
  return (
    error instanceof NoAnswerError ||
    propertyOf(error, 'name') === 'TimeoutError' ||
    /TIMEOUT$|^ETIMEDOUT$/.test(String(propertyOf(error, 'code'))) ||
    isNoAnswer(propertyOf(error, 'cause'))
  );
}

/** Reads by shape, since errors from native code and other realms are not `instanceof Error`. */
export function propertyOf(error: unknown, name: string): unknown {
  return typeof error === 'object' && error !== null ? Reflect.get(error, name) : undefined;
}

/** The cause of a failure, on one line. */
export function messageOf(error: unknown): string {
  const text = ['message', 'code', 'name']
    .map((name) => propertyOf(error, name))
    .find((value) => typeof value === 'string' && value !== '');
  return String(text ?? error)
    .replace(/\s*\n\s*/g, ' ')
    .trim();
}

/** The result, or the error if it is of this kind. Any other still throws. */
export function orError<T, Kind>(work: Promise<T>, kind: new (...args: never[]) => Kind): Promise<T | Kind> {
  return work.catch((error: unknown) => {
    if (error instanceof kind) return error;
    throw error;
  });
}

/** Undefined if the work met an object that is not there. Asking first would take a second call. */
export async function ifFound<T>(work: Promise<T>): Promise<T | undefined> {
  const found = await orError(work, NotFoundError);
  return found instanceof NotFoundError ? undefined : found;
}
