export const HARBOUR = 'harbour00001';
export const MINATO = 'minato000002';
/** Its row is bad. */
export const OPEN = 'open00000003';
/** It is listed, and has no page yet. */
export const NEW = 'new000000004';
/** It has a page, and is not listed. */
export const GONE = 'gone00000005';

export const OPERATORS = 'root@ops.example group:operators';

export const COMPANIES = `company_id,name,viewers
${HARBOUR},Harbour <Bank>,Kim@Harbour.example @staff.harbour.example auditor@audit.example
${MINATO},株式会社みなと,group:Minato auditor@audit.example
${OPEN},Open,@gmail.com owner@open.example
${NEW},New,first@new.example
`;

/** Each says which it is, so that a test can tell what an answer gave away. */
export const SITE_FILES = Object.fromEntries(
  [
    'index.html',
    'companies.csv',
    ...[HARBOUR, MINATO, OPEN, GONE].flatMap((id) => [
      `${id}/index.html`,
      `${id}/reviews/2026-01.html`,
      `${id}/notes.html`,
    ]),
  ].map((key) => [key, `<!doctype html><html><head></head><body><p>FILE ${key}</p></body></html>`]),
);

export const fileIn = ({ text }: { text: string }) => /FILE ([^<]+)/.exec(text)?.[1];
