import type { Context } from 'hono';
import type { ContentfulStatusCode } from 'hono/utils/http-status';
import type { ComponentChildren, JSX } from 'preact';
import { render } from 'preact-render-to-string';
import { type Language, LANGUAGES } from '../companies/languages.js';
import { pageAsset, pagePolicy } from '../delivery/pages/assets.js';
import { pageKey } from '../delivery/pages/page-files.js';
import { printable } from '../wording.js';
import { ENGLISH } from '../words/english.js';
import { JAPANESE } from '../words/japanese.js';
import { PORTAL_WORDS, type PortalWords } from '../words/portal.js';
import { PATHS } from './paths.js';
import { nameOf, type Person } from './person.js';
import type { Shared } from './roster.js';

/**
 * A server never sees the fragment, and a provider's form would lose it. So the browser hands it to the sign-in.
 * It does the same for someone who signs out in order to follow the link as another person.
 */
const SCRIPT = `
const root = document.documentElement;
const link = document.getElementById('sign-in');
if (link && location.hash) link.search += encodeURIComponent(location.hash);
if (link && 'atOnce' in link.dataset) location.replace(link.href);
const form = document.forms[0];
if (form) form.action += '?to=' + encodeURIComponent(location.href.slice(form.action.lastIndexOf('${PATHS.signOut}')));
root.lang = /[#&]lang=(en|ja)\\b/.exec(location.hash)?.[1] ?? root.lang;
document.querySelector('[name=language]').onclick = () => (root.lang = root.lang === 'ja' ? 'en' : 'ja');
document.body.classList.add('interactive');
`;

type Notice = keyof PortalWords['notices'];

/** The portal's own pages, and the bar that it puts on every other. */
export class Screens {
  constructor(private readonly baseUrl: string) {}

  /** `to` is where the sign-in leads. `atOnce` goes on without a click. */
  signIn(
    c: Context,
    status: ContentfulStatusCode,
    notice: Notice,
    to: string,
    more: SignInOptions = {},
  ): Promise<Response> {
    const href = `${this.baseUrl}${PATHS.signIn}?to=${encodeURIComponent(to)}`;
    return this.answer(
      c,
      status,
      notice,
      undefined,
      <>
        <p>
          <a id="sign-in" href={href} data-at-once={more.atOnce}>
            <Text of={(words) => (status < 500 ? words.signIn : words.tryAgain)} />
          </a>
        </p>
        {more.providerSignOut && (
          <p>
            <a href={more.providerSignOut}>
              <Text of={(words) => words.signOutAtProvider} />
            </a>
          </p>
        )}
      </>,
    );
  }

  companies(c: Context, person: Person, companies: Shared): Promise<Response> {
    return this.answer(
      c,
      200,
      'companies',
      person,
      <ul>
        {[...companies].map(([id, name]) => (
          <li key={id}>
            <a href={this.baseUrl + pageKey(id)}>{printable(name ?? id)}</a>{' '}
            {name && <span class="hint">{id}</span>}
          </li>
        ))}
      </ul>,
    );
  }

  noAccess(c: Context, person: Person): Promise<Response> {
    return this.answer(
      c,
      403,
      person.isVerified ? 'noAccess' : 'unverified',
      person,
      <p>
        <strong class="free-text">{printable(nameOf(person))}</strong>
      </p>,
    );
  }

  /** The same bytes whatever was asked for. */
  notFound(c: Context, person: Person): Promise<Response> {
    return this.answer(
      c,
      404,
      'notFound',
      person,
      <p>
        <a href={this.baseUrl}>
          <Text of={(words) => words.home} />
        </a>
      </p>,
    );
  }

  notBuilt(c: Context, person: Person): Promise<Response> {
    return this.answer(c, 404, 'notBuilt', person, null);
  }

  unavailable(c: Context, person?: Person): Promise<Response> {
    return this.answer(c, 503, 'unavailable', person, null);
  }

  /** It brings its own styles, since the page may be of an earlier release. */
  async bar(person: Person, leadsHome: boolean): Promise<string> {
    return render(
      <>
        <style dangerouslySetInnerHTML={{ __html: await pageAsset('portal.css') }} />
        <Bar baseUrl={this.baseUrl} person={person} leadsHome={leadsHome} />
      </>,
    );
  }

  private async answer(
    c: Context,
    status: ContentfulStatusCode,
    notice: Notice,
    person: Person | undefined,
    children: ComponentChildren,
  ): Promise<Response> {
    const language = languageOf(c);
    const styles = (await pageAsset('styles.css')) + (await pageAsset('portal.css'));
    const page = (
      <html lang={language}>
        <head>
          <meta charset="utf-8" />
          <meta name="viewport" content="width=device-width, initial-scale=1" />
          <meta http-equiv="Content-Security-Policy" content={pagePolicy(SCRIPT)} />
          <title>{PORTAL_WORDS[language].notices[notice].title} · hubscore</title>
          <link rel="icon" href="data:," />
          <style dangerouslySetInnerHTML={{ __html: styles }} />
        </head>
        <body>
          {person && <Bar baseUrl={this.baseUrl} person={person} leadsHome={false} />}
          <div id="app" class="portal-screen">
            <header>
              <div>
                <p class="eyebrow">
                  <Both en={ENGLISH.title} ja={JAPANESE.title} />
                </p>
                <h1>
                  <Text of={({ notices }) => notices[notice].title} />
                </h1>
              </div>
              <button type="button" name="language" class="needs-script">
                <Both en={ENGLISH.otherLanguage} ja={JAPANESE.otherLanguage} />
              </button>
            </header>
            <main class="card">
              <p>
                <Text of={({ notices }) => notices[notice].text} />
              </p>
              {children}
            </main>
          </div>
          <script dangerouslySetInnerHTML={{ __html: SCRIPT }} />
        </body>
      </html>
    );
    return c.html(`<!doctype html>\n${render(page)}\n`, status);
  }
}

/** The browser's first, as on the pages. */
function languageOf(c: Context): Language {
  return LANGUAGES.find((each) => c.req.header('Accept-Language')?.startsWith(each)) ?? 'en';
}

interface SignInOptions {
  readonly atOnce?: true;
  readonly providerSignOut?: string;
}

function Bar({
  baseUrl,
  person,
  leadsHome,
}: {
  baseUrl: string;
  person: Person;
  leadsHome: boolean;
}): JSX.Element {
  return (
    <nav class="portal-bar" aria-label="hubscore">
      {leadsHome && (
        <a href={baseUrl}>
          <Text of={(words) => words.home} />
        </a>
      )}
      <p>
        <Text of={(words) => words.signedInAs} /> <bdi>{printable(nameOf(person))}</bdi>
      </p>
      <form method="post" action={baseUrl + PATHS.signOut}>
        <button type="submit" name="sign-out">
          <Text of={(words) => words.signOut} />
        </button>
      </form>
    </nav>
  );
}

function Text({ of }: { of: (words: PortalWords) => string }): JSX.Element {
  return <Both en={of(PORTAL_WORDS.en)} ja={of(PORTAL_WORDS.ja)} />;
}

/** The styles show the one in the page's language, which its reader may change at any time. */
function Both({ en, ja }: { en: string; ja: string }): JSX.Element {
  return (
    <>
      <span class="in-en">{en}</span>
      <span class="in-ja">{ja}</span>
    </>
  );
}
