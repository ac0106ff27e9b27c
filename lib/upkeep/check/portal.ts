import { z } from 'zod';
import { pageKey } from '../../delivery/pages/page-files.js';
import { messageOf, propertyOf, ServiceError } from '../../errors.js';
import { PATHS } from '../../portal/paths.js';
import { jsonText } from '../../storage/content/json.js';
import { type CheckLine, failed, lineOf, passed, type Verdict } from './lines.js';

/** A cold function, which may itself wait for the provider. */
const ANSWER_WITHIN_MS = 30_000;
const READ_THE_LOG = "The log of the portal's function has the cause";
const REGISTER = 'Check the client id, and that the provider allows the redirect URI';

const healthSchema = jsonText.pipe(z.object({ readable: z.record(z.string(), z.boolean()) }));

/** As a stranger would try it. Nobody is signed in, so the client's secret is not tried. */
export async function* checkPortal(url: string): AsyncIterable<CheckLine> {
  yield await lineOf('Portal', 'If you set portal.baseUrl, check that it leads to the API', () =>
    checkServing(url),
  );
  yield await lineOf('Portal sign-in', READ_THE_LOG, () => checkSignIn(url));
}

async function checkServing(url: string): Promise<Verdict> {
  const health = await get(url + PATHS.health);
  const { readable } = healthSchema.safeParse(health.body).data ?? {};
  if (readable === undefined)
    return failed(
      `${url + PATHS.health} answers with status ${health.status}, and not as the portal does`,
      READ_THE_LOG,
    );
  const unreadable = Object.keys(readable).filter((name) => !readable[name]);
  if (unreadable.length > 0) return failed(`It cannot read: ${unreadable.join(', ')}`, READ_THE_LOG);
  const { status } = await get(url + pageKey());
  return status === 401
    ? passed(`${url} reads its files, and asks a stranger to sign in`)
    : failed(
        `A stranger who asks for the index gets status ${status}, and not 401`,
        'Look for a cache or another server in front of it',
      );
}

async function checkSignIn(url: string): Promise<Verdict> {
  const { status, location } = await get(url + PATHS.signIn);
  if (location === undefined) return failed(`It cannot use its provider (status ${status})`, READ_THE_LOG);
  const { host } = location;
  const answer = await get(location.href);
  // Cognito redirects to a page that names the error.
  const error =
    answer.location?.searchParams.get('error') ??
    (answer.status >= 400 ? `status ${answer.status}` : undefined);
  return error === undefined
    ? passed(`${host} offers to sign in. The client's secret was not tried`)
    : failed(`${host} refuses the sign-in: ${error}`, `${REGISTER} ${url + PATHS.callback}`);
}

async function get(url: string): Promise<{ status: number; location?: URL; body: string }> {
  try {
    const response = await fetch(url, { redirect: 'manual', signal: AbortSignal.timeout(ANSWER_WITHIN_MS) });
    const location = response.headers.get('Location');
    return {
      status: response.status,
      location: location === null ? undefined : new URL(location, url),
      body: await response.text(),
    };
  } catch (error) {
    throw new ServiceError(
      `Cannot reach ${new URL(url).host}: ${messageOf(propertyOf(error, 'cause') ?? error)}`,
    );
  }
}
