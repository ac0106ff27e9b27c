import providers from 'email-providers/all.json' with { type: 'json' };

const NOT_IN_THE_PACKAGE = [
  'au.com',
  'duck.com',
  'fastmail.com',
  'nifty.com',
  'rakumail.jp',
  'tuta.com',
  'ymail.ne.jp',
];

const PUBLIC_MAIL = new Set([...providers, ...NOT_IN_THE_PACKAGE]);

/** Whether anyone can get an address there. The package also lists example.com, where nobody can. */
export function isPublicMail(domain: string): boolean {
  return PUBLIC_MAIL.has(domain) && domain !== 'example.com';
}
